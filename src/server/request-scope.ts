import { randomUUID } from 'node:crypto';
import proxyAddress from 'proxy-addr';
import { canonicalAddress } from '../platform/addresses.ts';
import { listRealms } from '../platform/realms.ts';
import type { Scope } from '../platform/scope.ts';
import type { WebMiddleware } from '../platform/web/context.ts';
import { RequestFailure } from '../platform/web/failure.ts';
import { speak } from '../platform/web/language.ts';

const LONGEST_USER_AGENT = 512;
const OAUTH_METADATA = '/.well-known/oauth-authorization-server';

/** Gives each request its scope: who is calling, and a log that carries the request's id. */
export function requestScope(system: Scope): WebMiddleware {
  const isTrusted = proxyAddress.compile(system.settings.GATEHOUSE_TRUSTED_PROXIES);
  return (ctx, next) => {
    const requestId = randomUUID();
    speak(ctx);
    const origin = {
      requestId,
      locale: ctx.state.t.locale,
      address: canonicalAddress(proxyAddress(ctx.req, isTrusted) ?? ''),
      userAgent: ctx.get('user-agent').slice(0, LONGEST_USER_AGENT) || undefined,
    };
    ctx.state.scope = { ...system, origin, log: system.log.child({ request_id: requestId }) };
    ctx.set('X-Request-Id', requestId);
    return next();
  };
}

/** Takes the issuer's path off the request, so that routes need not know it. Outside it there is nothing. */
export const belowIssuer: WebMiddleware = async (ctx, next) => {
  if (ctx.path.includes('%00')) throw new RequestFailure(400, 'error.nul');
  const { basePath } = ctx.state.scope.realm;
  // RFC 8414, section 3.1, puts the issuer's path last.
  if (ctx.path === OAUTH_METADATA + basePath) ctx.path = OAUTH_METADATA;
  else if (`${ctx.path}/`.startsWith(`${basePath}/`)) ctx.path = ctx.path.slice(basePath.length) || '/';
  else return;
  await next();
};

const REALM_CACHE_MS = 250;

/** Follows changes to the realm. During an outage the last known one still dresses the error page. */
export function currentRealm(system: Scope): WebMiddleware {
  let known = system.realm;
  return async (ctx, next) => {
    const realms = await system.recent('realms', REALM_CACHE_MS, () => listRealms(system)).catch(() => []);
    ctx.state.scope.realm = known = realms.find(({ id }) => id === known.id) ?? known;
    await next();
  };
}
