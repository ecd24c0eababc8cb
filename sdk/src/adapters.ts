import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Claims } from './claims.ts';
import { AuthError } from './errors.ts';
import { logoutReceiver, type LogoutOptions } from './logout.ts';
import type { Requirements } from './requirements.ts';
import type { IncomingRequest, Verifier } from './verifier.ts';

/** Only the parts that we use are described, so that the package depends on no framework. */

interface KoaContext {
  req: IncomingMessage;
  request: object;
  originalUrl: string;
  state: { auth?: Claims };
  status: number;
  body: unknown;
  set(headers: Record<string, string>): void;
}

type ExpressRequest = IncomingMessage & { originalUrl?: string; auth?: Claims; body?: unknown };
type ExpressHandler<Incoming> = (
  request: Incoming,
  response: ServerResponse,
  next: (error?: unknown) => void,
) => void;

/** Requirements, or a function that makes them from the request, as for a tenant in the path. */
type Needs<Incoming> = Requirements | ((request: Incoming) => Requirements);

const NO_STORE = { 'Cache-Control': 'no-store' };

function fromNode({ method = '', headers }: IncomingMessage, url = ''): IncomingRequest {
  return { method, url, header: (name) => headers[name]?.toString() };
}

async function judge<Incoming>(
  verifier: Verifier,
  request: IncomingRequest,
  needs: Needs<Incoming>,
  incoming: Incoming,
): Promise<Claims | AuthError> {
  try {
    return await verifier.verify(request, typeof needs === 'function' ? needs(incoming) : needs);
  } catch (error) {
    if (error instanceof AuthError) return error;
    throw error;
  }
}

/** Leaves the claims in `ctx.state.auth`. */
export function koaGuard<Context extends KoaContext>(
  verifier: Verifier,
  needs: Needs<Context> = {},
): (ctx: Context, next: () => Promise<unknown>) => Promise<void> {
  return async (ctx, next) => {
    const verdict = await judge(verifier, fromNode(ctx.req, ctx.originalUrl), needs, ctx);
    if (verdict instanceof AuthError) {
      ctx.set(verdict.headers);
      ctx.status = verdict.status;
      ctx.body = verdict.body;
      return;
    }
    ctx.state.auth = verdict;
    await next();
  };
}

/** Leaves the claims in `request.auth`. */
export function expressGuard<Incoming extends ExpressRequest>(
  verifier: Verifier,
  needs: Needs<Incoming> = {},
): ExpressHandler<Incoming> {
  return (request, response, next) =>
    void judge(verifier, fromNode(request, request.originalUrl ?? request.url), needs, request).then(
      (verdict) => {
        if (verdict instanceof AuthError) {
          response
            .writeHead(verdict.status, { ...verdict.headers, 'Content-Type': 'application/json' })
            .end(JSON.stringify(verdict.body));
          return;
        }
        request.auth = verdict;
        next();
      },
      next,
    );
}

/** Wraps a handler, which gets the claims and then whatever else the framework passes. */
export function fetchGuard<Rest extends unknown[]>(
  verifier: Verifier,
  needs: Needs<Request>,
  handler: (request: Request, claims: Claims, ...rest: Rest) => Response | Promise<Response>,
): (request: Request, ...rest: Rest) => Promise<Response> {
  return async (request, ...rest) => {
    const { method, url, headers } = request;
    const verdict = await judge(
      verifier,
      { method, url, header: (name) => headers.get(name) ?? undefined },
      needs,
      request,
    );
    return verdict instanceof AuthError
      ? Response.json(verdict.body, { status: verdict.status, headers: verdict.headers })
      : handler(request, verdict, ...rest);
  };
}

export function koaLogout(options: LogoutOptions): (ctx: KoaContext) => Promise<void> {
  const receive = logoutReceiver(options);
  return async (ctx) => {
    ctx.status = await receive(ctx.req, (ctx.request as { body?: unknown }).body);
    ctx.set(NO_STORE);
  };
}

export function expressLogout(options: LogoutOptions): ExpressHandler<ExpressRequest> {
  const receive = logoutReceiver(options);
  return (request, response, next) =>
    void receive(request, request.body).then((status) => response.writeHead(status, NO_STORE).end(), next);
}

export function fetchLogout(options: LogoutOptions): (request: Request) => Promise<Response> {
  const receive = logoutReceiver(options);
  return async (request) => new Response(null, { status: await receive(request.body), headers: NO_STORE });
}
