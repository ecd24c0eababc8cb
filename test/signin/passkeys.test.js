import { randomBytes } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { App } from '../support/app.js';
import { Authenticator, passkeyOptionsOf } from '../support/authenticator.js';
import { Browser } from '../support/browser.js';
import { serverForFile } from '../support/server.js';
import { accountWithPasskey, afterPassword, claimsAt, postAction, trailOf } from './helpers.js';

const server = await serverForFile();
const blog = await App.register(server, 'blog');
const vault = await App.register(server, 'vault', { require_mfa: 'strong' });
const [ada, bob] = [await accountWithPasskey(server), await accountWithPasskey(server)];

const entrance = (app = blog) => app.authorize(new Browser(server));

function expectRefused(page) {
  expect([page.status, page.alert]).toEqual([
    400,
    'That passkey was not accepted. Try again, or sign in another way.',
  ]);
  return page;
}

describe('a passkey alone', () => {
  test('signs in at the strong level, and the page names no credential', async () => {
    const page = await entrance(vault);
    expect(passkeyOptionsOf(page)).toMatchObject({
      rpId: 'localhost',
      userVerification: 'required',
      allowCredentials: [],
    });
    expect(page.document.querySelector('[data-passkey]').getAttribute('data-passkey')).toBe('autofill');
    expect(await claimsAt(vault, await ada.passkey.answer(page))).toMatchObject({
      sub: ada.id,
      amr: ['passkey', 'user', 'mfa'],
      acr: 'urn:gatehouse:acr:strong',
    });
  });

  test('must have verified its user, and be presented for its own account', async () => {
    let page = expectRefused(await ada.passkey.answer(await entrance(), { verified: false }));
    for (const userHandle of [bob.passkey.userHandle, ''])
      page = expectRefused(await ada.passkey.answer(page, { userHandle }));
    expect(await page.browser.cookie('session')).toBeUndefined();
    expect((await trailOf(server, ada)).slice(-3)).toEqual(Array(3).fill('factor.refused wrong_passkey'));
    expect((await claimsAt(blog, await ada.passkey.answer(page))).sub).toBe(ada.id);
  });

  test('does not open a disabled account', async () => {
    const account = await accountWithPasskey(server);
    await server.seed({ accounts: [{ email: account.email, active: false }] });
    const page = await account.passkey.answer(await entrance());
    expect(page.status).toBe(403);
    expect(page.text).toContain('This account is disabled.');
    expect(await page.browser.cookie('session')).toBeUndefined();
  });
});

describe('a passkey after the password', () => {
  test("is demanded, must be the account's own, and need not verify its user", async () => {
    let page = await afterPassword(vault, ada);
    expect(page.heading).toBe('Use your passkey');
    expect(passkeyOptionsOf(page).allowCredentials.map(({ id }) => id)).toEqual([ada.passkey.id]);
    page = expectRefused(await bob.passkey.answer(page));
    page = await postAction(page, 'code', { code: '000000' });
    expect(page.heading).toBe('Use your passkey');
    expect(await page.browser.cookie('session')).toBeUndefined();
    expect(await claimsAt(vault, await ada.passkey.answer(page, { verified: false }))).toMatchObject({
      sub: ada.id,
      amr: ['pwd', 'passkey', 'user', 'mfa'],
    });
  });

  test('cannot be sent in place of the password', async () => {
    const page = await entrance();
    const credential = ada.passkey.get(page, { verified: false });
    expect((await postAction(page, 'passkey-step', { credential })).heading).toBe('Sign in to blog');
    expect(await page.browser.cookie('session')).toBeUndefined();
  });
});

describe.each([
  ['alone', () => entrance()],
  ['after the password', (account) => afterPassword(blog, account)],
])('an answer %s', (_name, start) => {
  test('is refused for another origin, site, challenge or key, without a touch, and when it is junk', async () => {
    let page = await start(ada);
    for (const faults of [
      { origin: 'https://other.example.com' },
      { origin: 'http://localhost:1' },
      { rpId: 'other.example.com' },
      { challenge: passkeyOptionsOf(await entrance()).challenge },
      { present: false },
    ])
      page = expectRefused(await ada.passkey.answer(page, faults));

    const { id, userHandle } = ada.passkey;
    page = expectRefused(
      await Object.assign(new Authenticator(), { id, userHandle, counter: 999 }).answer(page),
    );
    page = expectRefused(await new Authenticator().answer(page));
    const objects = [
      { id: 7 },
      { id: '\0' },
      { id: 'a'.repeat(5000) },
      { id },
      { id, response: null },
      { id, rawId: id, type: 'public-key', response: { userHandle, clientDataJSON: '!', signature: [] } },
    ];
    for (const credential of ['', '{', 'null', '[]', ...objects.map((object) => JSON.stringify(object))])
      page = expectRefused(await page.submit({ credential }));
    expect((await claimsAt(blog, await ada.passkey.answer(page))).sub).toBe(ada.id);
  });

  test('is refused when the counter has not moved on', async () => {
    await claimsAt(blog, await bob.passkey.answer(await start(bob)));
    let page = await start(bob);
    for (const counter of [bob.passkey.counter, bob.passkey.counter - 1, 0])
      page = expectRefused(await bob.passkey.answer(page, { counter }));
    bob.passkey.counter += 2 ** 30 + 1;
    expect((await claimsAt(blog, await bob.passkey.answer(page))).sub).toBe(bob.id);
  });

  test('works once, even from a passkey that never counts', async () => {
    const account = await accountWithPasskey(server, new Authenticator({ counts: false }));
    let page = await start(account);
    const late = account.passkey.get(page);
    expectRefused(await page.submit({ credential: 'junk' }));
    page = expectRefused(await page.submit({ credential: late }));

    const credential = account.passkey.get(page);
    expect((await claimsAt(blog, await page.submit({ credential }))).sub).toBe(account.id);
    page = expectRefused(await (await start(account)).submit({ credential }));
    expect((await claimsAt(blog, await account.passkey.answer(page))).sub).toBe(account.id);
  });
});

test('a passkey is not added from another origin, twice, or under an id that is not its own', async () => {
  const signIn = await new Browser(server).open('/account/passkey');
  const page = await ada.passkey.answer(signIn);
  const oversized = Object.assign(new Authenticator(), { id: randomBytes(6000).toString('base64url') });
  for (const credential of [
    new Authenticator().create(page, { origin: 'https://other.example.com' }),
    new Authenticator().create(page, { challenge: 'another' }),
    Object.assign(new Authenticator(), { id: bob.passkey.id }).create(page),
    JSON.stringify({ ...JSON.parse(oversized.create(page)), id: 'AAAA', rawId: 'AAAA' }),
    'junk',
  ]) {
    const answer = await page.submit({ credential, name: 'Another' });
    expect([answer.status, answer.alert]).toEqual([
      400,
      'The passkey could not be added. It may be on your account already.',
    ]);
  }
  expect(await server.sql('SELECT id FROM passkeys WHERE account_id = $1', [ada.id])).toEqual([
    { id: ada.passkey.id },
  ]);
});
