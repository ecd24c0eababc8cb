import { describe, expect, test } from 'vitest';
import { askForReset, linkIn, postAction, silently, textsOf } from '../signin/helpers.js';
import { App } from '../support/app.js';
import { Browser } from '../support/browser.js';
import { serverForFile } from '../support/server.js';
import { TOTP_SECRET, totp } from '../support/totp.js';
import { createToken, newVisitor, noticeOn, visit } from './support.js';

const server = await serverForFile(
  { roles: [{ name: 'Analyst', permissions: ['reports'] }], tenants: [{ slug: 'acme' }] },
  { GATEHOUSE_FAILURES_PER_SOURCE: '8' },
);
const guarded = await App.register(server, 'guarded', { require_mfa: true });

async function proveMailbox(person, path) {
  return (await person.open(path)).submit({ code: await server.mail.nextCode(person.email) });
}

describe('with a password alone', () => {
  test('the address cannot be changed, since the new mailbox could then choose a factor', async () => {
    const person = await newVisitor(server);
    const page = await person.post('/account/email/send', { email: 'thief@example.com' });
    expect(page.text).toContain(`Before this change, enter the code that we sent to ${person.email}`);
    expect(await server.sql('SELECT 1 FROM address_codes')).toEqual([]);
  });

  test('a code that only proves the mailbox does not pass for a second factor', async () => {
    const person = await newVisitor(server);
    expect((await proveMailbox(person, '/account/factors')).status).toBe(200);
    expect(await silently(guarded, person.browser)).toBe('interaction_required');

    expect(noticeOn(await person.post('/account/factors/email-codes'))).toBeDefined();
    expect(await silently(guarded, person.browser)).toBe('code');
  });
});

test('removing a factor ends the other sessions', async () => {
  const person = await newVisitor(server, { mfa: 'email', totp_secret: TOTP_SECRET });
  await server.sql('UPDATE factors SET last_step = 0');
  const other = await visit(server, person);
  await person.post('/account/factors/remove', { kind: 'totp' });
  expect((await other.open('/account')).url.pathname).toMatch(/^\/interaction\//);
  expect((await person.open('/account')).url.pathname).toBe('/account');
});

test('the second of two clicks gets the session and the recovery codes that the first was sent', async () => {
  const person = await newVisitor(server);
  const setup = await proveMailbox(person, '/account/totp');
  const code = totp(textsOf(setup, '.key')[0].replaceAll(' ', ''));
  await setup.submit({ code }, { follow: false, keepCookies: false });
  expect(textsOf(await setup.submit({ code }), '.codes li')).toHaveLength(10);
  expect(await server.events({ account_id: person.id, type: 'factor.enrolled' })).toHaveLength(1);
});

describe('a personal token', () => {
  test('goes with a password reset', async () => {
    const person = await newVisitor(server);
    const token = await createToken(person);
    await server.mail.next(person.email);
    const browser = new Browser(server);
    await askForReset(await browser.open('/'), person.email);
    const page = await browser.open(linkIn(await server.mail.next(person.email)));
    expect((await guarded.userinfo(token)).status).toBe(200);
    await page.submit({ password: 'a wholly new passphrase' });
    expect((await guarded.userinfo(token)).status).toBe(401);
  });

  test('is revoked by a client that has come by it, and not by a stranger', async () => {
    const token = await createToken(await newVisitor(server));
    expect((await guarded.post('/oauth/revoke', { token, client_secret: 'wrong' })).status).toBe(401);
    expect((await guarded.userinfo(token)).status).toBe(200);
    expect((await guarded.revoke(token)).status).toBe(200);
    expect((await guarded.userinfo(token)).status).toBe(401);
  });

  test("does not bring a tenant's role to an app without tenancy", async () => {
    const keys = { audience: 'https://api.example.com' };
    const app = await App.register(server, 'app', { ...keys, require_roles: ['Analyst'] });
    const service = await App.register(server, 'service', { ...keys, kind: 'service' });
    const person = await newVisitor(server, { tenants: { acme: ['Analyst'] } });
    const token = await createToken(person, { tenant: 'acme' });
    expect(await app.introspect(token)).toEqual({ active: false });
    expect(await service.introspect(token)).toMatchObject({ active: true, tenant: 'acme' });
  });
});

test('a username that apps may know someone else by cannot be taken', async () => {
  const [first, second] = [await newVisitor(server, { username: 'Grace' }), await newVisitor(server)];
  const rename = async (person, username) => (await person.post('/account/profile', { username })).status;
  expect(await rename(first, 'hopper')).toBe(200);
  expect([await rename(second, 'grace'), await rename(second, 'Admin')]).toEqual([400, 400]);
  expect(await rename(first, 'grace')).toBe(200);

  await first.post('/account/data/delete', { email: first.email });
  expect(await rename(second, 'grace')).toBe(400);
});

test('a seeded account does not leave its seed behind by changing its address', async () => {
  const person = await newVisitor(server, { roles: ['Analyst'], username: 'mover' });
  const asked = await (await proveMailbox(person, '/account/email')).submit({ email: 'moved@example.com' });
  await asked.submit({ code: await server.mail.nextCode('moved@example.com') });

  const { plan } = await server.seed({ accounts: [{ email: person.email, username: 'mover', roles: [] }] });
  expect(plan).toMatchObject([{ action: 'update', fields: [{ field: 'roles', from: ['Analyst'], to: [] }] }]);
  await expect(
    server.seed({ accounts: [{ email: person.email }, { email: 'moved@example.com' }] }),
  ).rejects.toThrow(`is the same account as ${person.email}`);

  await server.seed({ accounts: [{ email: 'moved@example.com' }] });
  expect((await server.seed({ accounts: [{ email: person.email }] })).plan[0].action).toBe('create');
});

test('an account is mailed only so many codes in a day', async () => {
  const account = await server.addAccount({ mfa: 'email' });
  let page = await guarded.enterPassword(new Browser(server), account);
  for (let sent = 1; sent < 50; sent += 1) {
    await server.sql('DELETE FROM email_codes');
    page = await postAction(page, 'resend');
  }
  expect(page.status).toBe(200);
  expect((await postAction(page, 'resend')).status).toBe(429);
});

test('made-up passkeys are refused unread once a source has sent many', async () => {
  const page = await new Browser(server).open('/');
  const statuses = [];
  for (let tries = 0; tries < 9; tries += 1)
    statuses.push((await postAction(page, 'passkey', { credential: '{}' })).status);
  expect(statuses).toEqual([...Array(8).fill(400), 429]);
});
