import type { WebContext } from './context.ts';
import { RequestFailure } from './failure.ts';

export const LARGEST_BODY_BYTES = 56 * 1024;

export async function readBody(ctx: WebContext): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of ctx.req.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (size > LARGEST_BODY_BYTES) break;
      chunks.push(chunk);
    }
  } catch {
    throw new RequestFailure(400, 'error.unreadable');
  }
  if (size <= LARGEST_BODY_BYTES) return Buffer.concat(chunks).toString();
  ctx.set('Connection', 'close');
  throw new RequestFailure(413, 'error.too_large');
}

/** PostgreSQL can hold no NUL, and no honest request has one. */
export function refuseNul(parameters: URLSearchParams): URLSearchParams {
  for (const pair of parameters) {
    if (pair.some((text) => text.includes('\0'))) throw new RequestFailure(400, 'error.nul');
  }
  return parameters;
}

export function readQuery(ctx: WebContext): URLSearchParams {
  return refuseNul(new URLSearchParams(ctx.querystring));
}

export async function readFormBody(ctx: WebContext): Promise<URLSearchParams> {
  if (ctx.get('content-type') && ctx.is('urlencoded') === false)
    throw new RequestFailure(400, 'error.not_a_form');
  return refuseNul(new URLSearchParams(await readBody(ctx)));
}

export async function readJsonBody(ctx: WebContext): Promise<Record<string, unknown>> {
  const text = await readBody(ctx);
  try {
    const value: unknown = JSON.parse(text);
    if (value && typeof value === 'object' && !Array.isArray(value)) return value as Record<string, unknown>;
  } catch {
    // The parser's message would quote the body, secrets and all.
  }
  throw new RequestFailure(400, 'error.not_json');
}
