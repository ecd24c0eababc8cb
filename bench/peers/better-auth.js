// Better Auth + oauth-provider + jwt (RS256) on PostgreSQL; rate limiting and telemetry off.
import { createServer } from 'node:http';
import { freePort } from '../../src/platform/ports.ts';
import { scratchDatabase } from '../lib/database.js';
import { REDIRECT_URI, RESOURCE, secret } from '../lib/fixtures.js';
import { launch } from '../lib/process.js';

const CLIENT_ID = 'bench';

export async function setup({ users, defer }) {
  const database = await scratchDatabase(defer);
  const port = await freePort();
  const origin = `http://127.0.0.1:${port}`;
  const config = { port, origin, databaseUrl: database.url, secret: secret() };
  const env = { NODE_ENV: 'production', BETTER_AUTH_TELEMETRY: '0', PEER_CONFIG: JSON.stringify(config) };
  return {
    database,
    client: await seed(config, users),
    passwordHash: 'scrypt N=16384 r=16 p=1',
    authorizeParams: { scope: 'openid profile email' },
    offlineParams: { scope: 'openid profile email offline_access' },
    start: () =>
      launch(
        process.execPath,
        [import.meta.filename],
        env,
        `${origin}/api/auth/.well-known/openid-configuration`,
      ),
    async signIn(connection, { email, password }, { loginUrl }) {
      const json = { email, password, oauth_query: loginUrl.search.slice(1) };
      const { location, text } = await connection.request(`${origin}/api/auth/sign-in/email`, {
        json,
        headers: { origin },
      });
      return location ?? new URL(JSON.parse(text).url);
    },
  };
}

async function authOptions(config) {
  const { default: pg } = await import('pg');
  const { jwt } = await import('better-auth/plugins/jwt');
  const { oauthProvider } = await import('@better-auth/oauth-provider');
  return {
    baseURL: config.origin,
    secret: config.secret,
    database: new pg.Pool({ connectionString: config.databaseUrl }),
    emailAndPassword: { enabled: true },
    rateLimit: { enabled: false },
    telemetry: { enabled: false },
    plugins: [
      jwt({ disableSettingJwtHeader: true, jwks: { keyPairConfig: { alg: 'RS256', modulusLength: 2048 } } }),
      oauthProvider({
        loginPage: '/login',
        consentPage: '/consent',
        scopes: ['openid', 'profile', 'email', 'offline_access', 'api'],
        resources: [RESOURCE],
        cachedResources: new Set([RESOURCE]),
        cachedTrustedClients: new Set([CLIENT_ID]),
        generateClientId: () => CLIENT_ID,
        clientPrivileges: () => true,
      }),
    ],
  };
}

async function seed(config, users) {
  const { betterAuth } = await import('better-auth');
  const { getMigrations } = await import('better-auth/db/migration');
  const options = await authOptions(config);
  try {
    await (await getMigrations(options)).runMigrations();
    const { api } = betterAuth(options);
    await api.getJwks(); // creates the signing key
    const [owner] = await Promise.all(
      users.map(({ name, email, password }) =>
        api.signUpEmail({ body: { name, email, password }, returnHeaders: true }),
      ),
    );
    const client = await api.adminCreateOAuthClient({
      headers: new Headers({ cookie: owner.headers.get('set-cookie').split(';', 1)[0] }),
      body: {
        redirect_uris: [REDIRECT_URI],
        grant_types: ['authorization_code', 'refresh_token', 'client_credentials'],
        token_endpoint_auth_method: 'client_secret_basic',
        client_credentials_scopes: ['api'],
        resources: [RESOURCE],
        skip_consent: true,
      },
    });
    return { id: client.client_id, secret: client.client_secret };
  } finally {
    await options.database.end();
  }
}

if (import.meta.main) {
  const config = JSON.parse(process.env.PEER_CONFIG);
  const { betterAuth } = await import('better-auth');
  const { toNodeHandler } = await import('better-auth/node');
  createServer(toNodeHandler(betterAuth(await authOptions(config)))).listen(config.port, '127.0.0.1');
}
