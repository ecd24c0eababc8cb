import { tenancyOf } from '../access/choose-tenant.ts';
import type { Claims } from '../access/claims.ts';
import type { Decision } from '../access/decide.ts';
import { afterHook } from '../access/hooks.ts';
import { REASONS } from '../access/reasons.ts';
import { audit } from '../audit/events.ts';
import { clientName, type Client } from '../clients/store.ts';
import { readQuery } from '../platform/web/body.ts';
import { redirectTo, redirectWithin, type WebContext, type WebRouter } from '../platform/web/context.ts';
import { renderMessage } from '../platform/web/pages.ts';
import { createGrant, findGrant, grantFor, reviewGrant, type Grant } from '../sessions/grants.ts';
import { touchSession } from '../sessions/store.ts';
import { linkToApp } from '../signin/app-link.ts';
import { requireAccess } from '../signin/require-access.ts';
import { cookieSeconds } from '../signin/session-cookie.ts';
import { appOfKind } from './app-of-kind.ts';
import { cookieObstacle, proxyGrantIds, setProxyCookie } from './proxy-cookie.ts';

const START = '/forward-auth/start';
// Proxies give an answer's headers little room.
const LONGEST_RETURN_URL = 2000;
/** Refusals that no other tenant and no further step would mend. */
const FINAL = ['account_disabled', 'client_disabled', 'hook_refused'];

/** Printable ASCII as it is; all else, and what would split a list, percent-encoded as UTF-8. */
function headerText(text = ''): string {
  return text.replace(/[^\x20-\x7e]|[%,]/gu, encodeURIComponent);
}

/** Always all of them, so that the proxy overwrites any that a visitor sent. */
function identityHeaders(claims: Claims): Record<string, string> {
  return {
    'Remote-User': claims.sub,
    'Remote-Username': headerText(claims.preferred_username),
    'Remote-Email': headerText(claims.email_verified ? claims.email : ''),
    'Remote-Name': headerText(claims.name),
    'Remote-Groups': claims.roles.map(headerText).join(','),
    'Remote-Permissions': claims.permissions.join(','),
    'Remote-Tenant': claims.tenant ?? '',
  };
}

function ownUrl({ config }: Client, text: string | null): URL | undefined {
  const url = URL.parse(text ?? '');
  return url &&
    /^https?:$/.test(url.protocol) &&
    !url.username &&
    !url.password &&
    config.origins.includes(url.origin)
    ? url
    : undefined;
}

/** The headers only say where to come back to. Which client's rules apply is fixed in the proxy's configuration. */
function signInUrl(ctx: WebContext, client: Client): string {
  const forwarded = `${ctx.get('x-forwarded-proto')}://${ctx.get('x-forwarded-host')}${ctx.get('x-forwarded-uri')}`;
  const url = ownUrl(client, ctx.get('x-original-url')) ?? ownUrl(client, forwarded);
  const query = new URLSearchParams({ client: client.id });
  if (url)
    query.set('return_to', encodeURIComponent(url.href).length > LONGEST_RETURN_URL ? url.origin : url.href);
  return `${ctx.state.scope.realm.issuer}${START}?${query.toString()}`;
}

async function review(
  ctx: WebContext,
  client: Client,
): Promise<{ grant: Grant; decision: Decision } | undefined> {
  const { scope } = ctx.state;
  for (const id of proxyGrantIds(ctx, client)) {
    const grant = await findGrant(scope, id);
    if (grant) return { grant, decision: reviewGrant(scope, grant, client) };
  }
  return undefined;
}

async function check(ctx: WebContext): Promise<void> {
  const { scope } = ctx.state;
  const query = readQuery(ctx);
  const client = await appOfKind(ctx, query.get('client'), 'proxy');
  const { grant, decision: own } = (await review(ctx, client)) ?? {};
  const decision = grant && own && (await afterHook(scope, own, client, grant.methods, 'proxy_request'));

  if (grant && decision?.outcome === 'allow') {
    await touchSession(scope, grant.sessionId);
    ctx.set(identityHeaders(decision.claims));
    ctx.body = '';
    return;
  }
  if (grant && decision && decision.outcome !== 'allow') {
    const { reason } = decision;
    await audit(scope, {
      type: 'access.refused',
      reason,
      accountId: grant.accountId,
      clientId: client.id,
      sessionId: grant.sessionId,
    });
    if (FINAL.includes(reason) || (reason === 'missing_role' && tenancyOf(client.config) === 'none')) {
      ctx.status = 403;
      const message = decision.outcome === 'deny' ? decision.message : undefined;
      ctx.body = `Access is refused: ${message ?? `${REASONS[reason]}.`}\n`;
      return;
    }
  }
  // nginx takes only 401 and 403 from here, and redirects by itself. Traefik and Caddy pass our answer on.
  ctx.status = query.get('redirect') === 'true' ? 302 : 401;
  ctx.set('Location', signInUrl(ctx, client));
  ctx.body = 'Sign in first.\n';
}

async function start(ctx: WebContext): Promise<void> {
  const { scope, t } = ctx.state;
  const query = readQuery(ctx);
  const client = await appOfKind(ctx, query.get('client'), 'proxy');
  const url = ownUrl(client, query.get('return_to') ?? client.config.origins[0] ?? '');
  const detail = url ? cookieObstacle(scope, client, url) : "return_to is not at one of the client's origins";
  if (!url || detail) {
    await audit(scope, {
      type: 'authorization.refused',
      reason: url ? 'cookie_domain' : 'invalid_redirect_uri',
      clientId: client.id,
    });
    const text = t('app_error.faulty', { app: clientName(client) });
    return renderMessage(ctx, 400, {
      title: t('app_error.title'),
      text,
      detail,
      link: linkToApp(ctx, undefined),
    });
  }

  const tenant = query.get('tenant') || undefined;
  const returnTo = {
    path: START,
    query: { client: client.id, return_to: url.href, ...(tenant && { tenant }) },
  };
  const access = await requireAccess(ctx, client, { tenant }, returnTo);
  if (!access) return;
  if (access.name === 'cancelled') return redirectWithin(ctx, '/');

  const { session, decision } = access;
  const grant = grantFor(session, client.id, decision);
  if (await createGrant(scope, grant, undefined, (session.endsAt.getTime() - Date.now()) / 1000)) {
    const details = { grant: grant.id, tenant: decision.tenant?.slug };
    await audit(scope, {
      type: 'access.granted',
      reason: 'proxy',
      accountId: session.accountId,
      clientId: client.id,
      sessionId: session.id,
      details,
    });
    setProxyCookie(ctx, client, grant.id, cookieSeconds(session));
  }
  redirectTo(ctx, url.href);
}

export function addForwardAuthRoutes(router: WebRouter): void {
  // Some proxies ask with the visitor's own method.
  router.all('/forward-auth', check);
  router.get(START, start);
}
