import { decodeJwt } from 'jose';
import { expect, test, vi } from 'vitest';
import { App } from '../support/app.js';
import { Browser } from '../support/browser.js';
import { serverWithHooks } from './support.js';

const { server, hooks } = await serverWithHooks();
const blog = await App.register(server, 'blog', { audience: 'https://api.example.com' });
const ada = await server.addAccount();

/** Every place where an app reads claims. */
async function claimSets({ id_token, access_token }) {
  const passport = await blog.call('/api/user', { headers: { authorization: `Bearer ${access_token}` } });
  const asked = [
    (await blog.userinfo(access_token)).body,
    await blog.introspect(access_token),
    passport.body,
  ];
  return [decodeJwt(id_token), decodeJwt(access_token), ...asked];
}

test('added claims reach every place, and a refresh asks anew', async () => {
  hooks.addClaims = vi.fn(() => ({ plan: { name: 'free' }, unset: undefined }));
  const tokens = await blog.signIn(ada, { scope: 'openid email' });
  expect(hooks.addClaims.mock.calls).toMatchObject([
    [{ account: { id: ada.id }, client: { id: 'blog' }, scopes: ['openid', 'email'] }],
  ]);
  for (const claims of await claimSets(tokens))
    expect(claims).toMatchObject({ sub: ada.id, plan: { name: 'free' } });
  hooks.addClaims = () => ({ plan: 'gold' });
  for (const claims of await claimSets((await blog.refresh(tokens.refresh_token)).body))
    expect(claims.plan).toBe('gold');
});

test("no claim of the protocol's or ours can be set, even one that is absent", async () => {
  const usual = (await claimSets(await blog.signIn(ada, { nonce: 'n' })))
    .flatMap(Object.keys)
    .filter((name) => name !== 'id');
  const names = [...usual, 'tenant', 'phone_number', 'cnf', 'nbf', 'bound_to', 'act'];
  hooks.addClaims = () => ({ ...Object.fromEntries(names.map((name) => [name, 'forged'])), kept: 1 });
  for (const claims of await claimSets(await blog.signIn(ada, { scope: 'openid' }))) {
    expect(JSON.stringify(claims)).not.toContain('forged');
    expect(claims.kept).toBe(1);
  }
  expect(server.logs).toContainEqual(
    expect.objectContaining({ level: 'warn', ignored: [...new Set(names)] }),
  );
});

test.for(
  Object.entries({
    throws: () => JSON.parse('{'),
    'says too much': () => ({ notes: 'x'.repeat(4096) }),
    'returns a list': () => ['plan'],
    'returns what is not JSON': () => ({ count: 1n }),
  }),
)('while the hook %s, apps get a 503 and keep their code and tokens', async ([, hook]) => {
  const tokens = await blog.signIn(ada);
  const page = await blog.enterPassword(new Browser(server), ada);
  const uses = async () => [
    await blog.exchange(page),
    await blog.refresh(tokens.refresh_token),
    await blog.userinfo(tokens.access_token),
    await blog.post('/oauth/introspect', { token: tokens.access_token }),
  ];
  hooks.addClaims = hook;
  for (const { status, body } of await uses())
    expect([status, body.error]).toEqual([503, 'temporarily_unavailable']);
  delete hooks.addClaims;
  for (const { status } of await uses()) expect(status).toBe(200);
});
