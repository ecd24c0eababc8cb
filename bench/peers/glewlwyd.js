// Debian's Glewlwyd with its OIDC plugin (RS256) on PostgreSQL (needs pgcrypto).
// GLEWLWYD_ROOT names a folder of unpacked .deb files; leave it unset for an installed package.
import { mkdir, mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort } from '../../src/platform/ports.ts';
import { scratchDatabase } from '../lib/database.js';
import { REDIRECT_URI, RESOURCE, rsaKeys, secret } from '../lib/fixtures.js';
import { Connection } from '../lib/http.js';
import { launch } from '../lib/process.js';

const packaged = (path) => join(process.env.GLEWLWYD_ROOT ?? '/', 'usr', path);

export async function setup({ users, defer }) {
  const database = await scratchDatabase(defer);
  await database.query('CREATE EXTENSION IF NOT EXISTS pgcrypto');
  for (const script of ['pgsql', 'postgre.default.sql']) {
    await database.query(
      await readFile(packaged(`share/dbconfig-common/data/glewlwyd/install/${script}`), 'utf8'),
    );
  }

  const port = await freePort();
  const origin = `http://127.0.0.1:${port}`;
  const folder = await mkdtemp(join(tmpdir(), 'glewlwyd-'));
  defer(() => rm(folder, { recursive: true }));
  await mkdir(join(folder, 'no-middleware'));
  const configFile = join(folder, 'glewlwyd.conf');
  await writeFile(
    configFile,
    `
    port=${port}
    bind_address="127.0.0.1"
    external_url="${origin}"
    login_url="login.html"
    api_prefix="api"
    log_mode="console"
    log_level="ERROR"
    cookie_secure=0
    admin_scope="g_admin"
    profile_scope="g_profile"
    hash_algorithm="SHA512"
    user_module_path="${packaged('lib/glewlwyd/user')}"
    user_middleware_module_path="${folder}/no-middleware"
    client_module_path="${packaged('lib/glewlwyd/client')}"
    user_auth_scheme_module_path="${packaged('lib/glewlwyd/scheme')}"
    plugin_module_path="${packaged('lib/glewlwyd/plugin')}"
    database={ type="postgre"; conninfo="${database.url}"; };
  `,
  );
  const env = { LD_LIBRARY_PATH: process.env.LD_LIBRARY_PATH };
  const run = (readyPath) =>
    launch(packaged('bin/glewlwyd'), [`--config-file=${configFile}`], env, origin + readyPath);

  const client = { id: 'bench', secret: secret() };
  const bootstrap = await run('/config');
  await seed(`${origin}/api`, client, users).finally(bootstrap.stop);

  return {
    database,
    client,
    passwordHash: 'bcrypt cost 6, computed by PostgreSQL',
    refreshOmitsIdToken: true,
    // Without g_continue, Glewlwyd sends even a signed-in user to its login page.
    authorizeParams: { scope: 'openid', g_continue: '' },
    start: () => run('/api/oidc/.well-known/openid-configuration'),
    async signIn(connection, { username, password }, { authorizeUrl }) {
      await connection.request(`${origin}/api/auth/`, { json: { username, password } });
      return (await connection.request(authorizeUrl)).location;
    },
  };
}

async function seed(api, client, users) {
  const connection = new Connection();
  const send = (path, json, method) => connection.request(api + path, { json, method });
  const { privateKey, publicKey } = rsaKeys();

  await send('/auth/', { username: 'admin', password: 'password' }); // the package's documented first login
  await send('/scope/', { name: 'api', display_name: 'api', password_required: false, scheme: {} });
  await send('/mod/plugin/', {
    module: 'oidc',
    name: 'oidc',
    display_name: 'oidc',
    parameters: {
      iss: `${api}/oidc`,
      'jwt-type': 'rsa',
      'jwt-key-size': '256',
      key: privateKey.export({ type: 'pkcs1', format: 'pem' }),
      cert: publicKey.export({ type: 'spki', format: 'pem' }),
      'jwks-show': true,
      'access-token-duration': 3600,
      'refresh-token-duration': 86400,
      'code-duration': 600,
      'refresh-token-one-use': 'always',
      'allow-non-oidc': true,
      'auth-type-code-enabled': true,
      'auth-type-client-enabled': true,
      'auth-type-refresh-enabled': true,
      'pkce-allowed': true,
      'introspection-revocation-allowed': true,
      'introspection-revocation-allow-target-client': true,
      'subject-type': 'public',
      'name-claim': 'mandatory',
      'email-claim': 'mandatory',
      'allowed-scope': ['openid', 'api'],
      'resource-allowed': true,
      'resource-scope': { api: [RESOURCE] },
      'resource-client-property': 'resource',
    },
  });
  await send('/client/', {
    client_id: client.id,
    client_secret: client.secret, // stored as is; `password` would cost a bcrypt per token request
    confidential: true,
    enabled: true,
    scope: ['api'],
    resource: [RESOURCE],
    redirect_uri: [REDIRECT_URI],
    authorization_type: ['code', 'refresh_token', 'client_credentials'],
    token_endpoint_auth_method: ['client_secret_basic'],
  });
  for (const user of users) await send('/user/', { ...user, enabled: true, scope: ['openid', 'g_profile'] });
  for (const { username, password } of users) {
    connection.cookies.clear();
    await send('/auth/', { username, password });
    await send(`/auth/grant/${client.id}`, { scope: 'openid' }, 'PUT');
  }
  connection.close();
}
