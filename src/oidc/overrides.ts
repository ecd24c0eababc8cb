import { decodeProtectedHeader } from 'jose';
import type Provider from 'oidc-provider';
import { acceptsSecret } from '../clients/secrets.ts';
import { epochSeconds } from '../platform/duration.ts';
import { newRefreshToken } from '../sessions/refresh-tokens.ts';
import { isFirstUse } from './adapters/one-time.ts';
import { currentExchange, loadClient, ownClient, type Exchange } from './exchange.ts';
import { formDecoded } from './lenient-requests.ts';

/** The only file that reaches past the engine's configuration. Check it against the engine's source at each upgrade. */

interface Internals {
  OIDCContext: { prototype: object };
  Session: new (payload?: object) => object;
  urlFor(name: string, options?: object): string;
}

/** A read-only view of our session. `destroyed` keeps the engine from saving it or setting a cookie. */
function sessionView(provider: Internals): object {
  const { ctx, session } = currentExchange();
  const view = new provider.Session(
    session && {
      accountId: session.accountId,
      uid: session.id,
      loginTs: epochSeconds(session.authenticatedAt),
    },
  );
  Object.assign(view, { destroyed: true, sidFor: () => session?.id });
  ctx.oidc.entity('Session', view);
  return view;
}

function compareClientSecret(this: { clientId: string }, sent: string): boolean {
  const { scope, usesBasic } = currentExchange();
  const readings = usesBasic ? [sent, formDecoded(sent)] : [sent];
  return readings.some((secret) => acceptsSecret(scope, ownClient(this), secret));
}

/** The engine lets only the claims that its configuration names into an ID token or userinfo. */
function passAddedClaims(provider: Provider): void {
  const { prototype } = provider.Claims as unknown as {
    prototype: { result: (this: object) => Promise<object> };
  };
  const { result } = prototype;
  prototype.result = function () {
    const { addedClaims } = currentExchange();
    const own = result.call(this);
    return addedClaims ? own.then((claims) => ({ ...addedClaims, ...claims })) : own;
  };
}

/** The engine would take any token that we signed for the client as an `id_token_hint`, a logout token too. */
function refuseOtherHints({ IdToken }: Provider): void {
  const validate = IdToken.validate.bind(IdToken);
  IdToken.validate = (jwt, client) =>
    [undefined, 'JWT'].includes(decodeProtectedHeader(jwt).typ)
      ? validate(jwt, client)
      : Promise.reject(new Error('the token is no ID token'));
}

/** The engine would hash a client's metadata for each request, and keeps only a hundred clients. */
function keepClients({ Client }: Provider): void {
  const build = Client.find.bind(Client);
  const built = new WeakMap<object, Awaited<ReturnType<typeof build>>>();
  Client.find = async (id) => {
    const own = typeof id === 'string' && id ? await loadClient(currentExchange(), id) : undefined;
    if (own && !built.has(own)) built.set(own, await build(id));
    return own && built.get(own);
  };
}

export function applyOverrides(provider: Provider): void {
  const internals = provider as unknown as Internals;
  // URLs come from the issuer, never from the Host header.
  Object.assign(internals.OIDCContext.prototype, {
    urlFor: (name: string, options?: object) => internals.urlFor(name, options),
  });
  passAddedClaims(provider);
  Object.assign(provider.Session, { get: () => sessionView(internals) });
  Object.assign(provider.Client.prototype, { compareClientSecret, includeSid: () => true });
  Object.assign(provider.RefreshToken.prototype, {
    generateTokenId() {
      const { nextRefreshToken, scope } = currentExchange();
      return nextRefreshToken ?? newRefreshToken(scope);
    },
  });
  refuseOtherHints(provider);
  keepClients(provider);
  Object.assign(provider.ReplayDetection, {
    unique: (issuer: string, id: string, expiresAt: number) =>
      isFirstUse(currentExchange(), issuer, id, expiresAt),
  });
}

/** The engine keeps no cookies. The one it reads names the interaction, whose browser our route has checked. */
export async function callEngine(provider: Provider, { ctx, flow }: Exchange): Promise<void> {
  Object.assign(ctx, { cookies: { get: () => flow?.uid, set: () => undefined } });
  await provider.middleware[0]?.(ctx, () => Promise.resolve());
}
