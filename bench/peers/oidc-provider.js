// Bare oidc-provider: no database, no password, nothing evicted. The engine's ceiling, not a deployment.
import { freePort } from '../../src/platform/ports.ts';
import { REDIRECT_URI, RESOURCE, rsaKeys, secret } from '../lib/fixtures.js';
import { launch } from '../lib/process.js';

export async function setup() {
  const port = await freePort();
  const issuer = `http://127.0.0.1:${port}`;
  const client = { id: 'bench', secret: secret() };
  const config = {
    port,
    issuer,
    client,
    cookieKey: secret(),
    jwk: rsaKeys().privateKey.export({ format: 'jwk' }),
  };
  const env = { NODE_ENV: 'production', PEER_CONFIG: JSON.stringify(config) };
  return {
    client,
    authorizeParams: { scope: 'openid profile email' },
    offlineParams: { scope: 'openid profile email offline_access', prompt: 'consent' },
    start: () =>
      launch(process.execPath, [import.meta.filename], env, `${issuer}/.well-known/openid-configuration`),
    async signIn(connection, user, { loginUrl }) {
      const resume = await connection.request(`${loginUrl}?user=${user.username}`);
      return (await connection.request(resume.location)).location;
    },
  };
}

class MapAdapter {
  #rows = new Map();
  #idByUid = new Map();

  async upsert(id, payload) {
    this.#rows.set(id, payload);
    if (payload.uid) this.#idByUid.set(payload.uid, id);
  }
  async find(id) {
    return this.#rows.get(id);
  }
  async findByUid(uid) {
    return this.#rows.get(this.#idByUid.get(uid));
  }
  async consume(id) {
    this.#rows.get(id).consumed = Math.floor(Date.now() / 1000);
  }
  async destroy(id) {
    this.#rows.delete(id);
  }
  async revokeByGrantId(grantId) {
    for (const [id, row] of this.#rows) if (row.grantId === grantId) this.#rows.delete(id);
  }
}

async function serve({ port, issuer, client, cookieKey, jwk }) {
  const { default: Provider } = await import('oidc-provider');
  const lifetimes = [
    'AccessToken',
    'ClientCredentials',
    'Grant',
    'IdToken',
    'Interaction',
    'RefreshToken',
    'Session',
  ];
  const provider = new Provider(issuer, {
    adapter: MapAdapter,
    jwks: { keys: [jwk] },
    cookies: { keys: [cookieKey] },
    clients: [
      {
        client_id: client.id,
        client_secret: client.secret,
        redirect_uris: [REDIRECT_URI],
        grant_types: ['authorization_code', 'refresh_token', 'client_credentials'],
      },
    ],
    claims: { profile: ['name'], email: ['email'] },
    findAccount: (_ctx, sub) => ({
      accountId: sub,
      claims: () => ({ sub, name: sub, email: `${sub}@app.example` }),
    }),
    rotateRefreshToken: true,
    ttl: Object.fromEntries(lifetimes.map((model) => [model, 3600])),
    features: {
      devInteractions: { enabled: false },
      clientCredentials: { enabled: true },
      introspection: { enabled: true, allowedPolicy: () => true },
      resourceIndicators: {
        enabled: true,
        getResourceServerInfo: () => ({
          audience: RESOURCE,
          scope: 'api',
          accessTokenFormat: 'jwt',
          jwt: { sign: { alg: 'RS256' } },
        }),
      },
    },
  });

  provider.use(async (ctx, next) => {
    if (!ctx.path.startsWith('/interaction/')) return next();
    const { params } = await provider.interactionDetails(ctx.req, ctx.res);
    const accountId = ctx.query.user;
    const grant = new provider.Grant({ accountId, clientId: params.client_id });
    grant.addOIDCScope(params.scope);
    ctx.redirect(
      await provider.interactionResult(ctx.req, ctx.res, {
        login: { accountId },
        consent: { grantId: await grant.save() },
      }),
    );
  });
  provider.listen(port, '127.0.0.1');
}

if (import.meta.main) await serve(JSON.parse(process.env.PEER_CONFIG));
