import { afterEach, describe, expect, test, vi } from 'vitest';
import { App, answerOf } from '../support/app.js';
import { Browser } from '../support/browser.js';
import { serverForFile } from '../support/server.js';
import { TOTP_SECRET, totp } from '../support/totp.js';
import { afterPassword, claimsAt, silently, textsOf, trailOf } from './helpers.js';

const GOODBYE = 'https://blog.example.com/bye';
const DAY = 86_400;

const server = await serverForFile();
const blog = await App.register(server, 'blog', { name: 'Blog', post_logout_redirect_uris: [GOODBYE] });
const forum = await App.register(server, 'forum', { name: 'Forum' });

const emailOn = (page) => page.document.querySelector('[name=email]').value;
const signInOn = (page, { email, password }, more) => page.submit({ email, password, ...more });
const age = ({ sid }, interval) =>
  server.sql('UPDATE sessions SET authenticated_at = authenticated_at - $2::interval WHERE id = $1', [
    sid,
    interval,
  ]);

afterEach(() => vi.useRealTimers());

describe('prompt=login', () => {
  test('asks again, and renews the same session under a new cookie', async () => {
    const account = await server.addAccount();
    const { browser, claims } = await blog.signIn(account);
    const cookie = (await browser.cookie('.session')).value;
    await age(claims, '1 hour');

    const page = await forum.authorize(browser, { prompt: 'login' });
    expect(page.text).toContain('Sign in again to confirm that it is you.');
    expect(emailOn(page)).toBe(account.email);
    const renewed = await claimsAt(forum, await signInOn(page, account));
    expect(renewed.sid).toBe(claims.sid);
    expect(renewed.auth_time).toBeGreaterThanOrEqual(claims.auth_time);
    expect((await browser.cookie('.session')).value).not.toBe(cookie);
  });

  test('cannot be skipped by going straight to the way back to the app', async () => {
    const { browser } = await blog.signIn(await server.addAccount());
    const page = await blog.authorize(browser, { prompt: 'login' });
    const back = await browser.open(page.url.pathname.replace('/interaction', '/oauth/authorize'));
    expect(back.heading).toBe('Sign in to Blog');
  });

  test('asks for the second factor again too', async () => {
    const account = await server.addAccount({ totp_secret: TOTP_SECRET });
    const { browser } = await (await afterPassword(blog, account)).submit({ code: totp() });
    expect((await blog.enterPassword(browser, account, { prompt: 'login' })).heading).toBe('Enter your code');
  });

  test('as someone else ends the first session and its tokens', async () => {
    const [ada, bob] = [await server.addAccount(), await server.addAccount()];
    const { browser, refresh_token } = await blog.signIn(ada);
    expect((await forum.signIn(bob, { prompt: 'login' }, browser)).claims.sub).toBe(bob.id);
    expect((await blog.refresh(refresh_token)).body.error).toBe('invalid_grant');
  });
});

test('max_age asks again only when the sign-in is older', async () => {
  const account = await server.addAccount();
  const { browser, claims } = await blog.signIn(account);
  await age(claims, '1 hour');
  expect((await claimsAt(blog, await blog.authorize(browser, { max_age: 7200 }))).auth_time).toBe(
    claims.auth_time - 3600,
  );
  expect(await silently(blog, browser, { max_age: 600 })).toBe('login_required');
  for (const max_age of [600, 0])
    expect((await blog.signIn(account, { max_age }, browser)).claims.auth_time).toBeGreaterThanOrEqual(
      claims.auth_time,
    );
});

test('login_hint fills in the address and binds nobody', async () => {
  const account = await server.addAccount();
  const page = await blog.authorize(new Browser(server), { login_hint: 'hinted@example.com' });
  expect(emailOn(page)).toBe('hinted@example.com');
  expect((await claimsAt(blog, await signInOn(page, account))).sub).toBe(account.id);
});

test('id_token_hint lets only its own account through', async () => {
  const [ada, bob] = [await server.addAccount(), await server.addAccount()];
  const [atAda, { browser }] = [await blog.signIn(ada), await blog.signIn(bob)];
  const hint = { id_token_hint: atAda.id_token };
  expect(await silently(blog, atAda.browser, hint)).toBe('code');
  expect(await silently(blog, browser, hint)).toBe('login_required');

  const refused = await blog.enterPassword(browser, bob, hint);
  expect(refused.status).toBe(403);
  expect(refused.text).toContain('Blog expects another account than this one.');
  const done = await signInOn(await refused.click('Use another account'), ada);
  expect((await claimsAt(blog, done)).sub).toBe(ada.id);
});

test('a right password waits 15 minutes for its second factor', async () => {
  const page = await afterPassword(blog, await server.addAccount({ totp_secret: TOTP_SECRET }));
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 15 * 60_000 });
  expect((await page.submit({ code: totp() })).heading).toBe('Sign in to Blog');
});

test.each([
  ['a disabled account', ({ email }) => server.seed({ accounts: [{ email, active: false }] })],
  [
    'an account disabled in the database',
    ({ id }) => server.sql(`UPDATE accounts SET disabled_by = 'operator' WHERE id = $1`, [id]),
  ],
  [
    'a deleted account',
    ({ id }) =>
      server.sql(
        'WITH ended AS (DELETE FROM sessions WHERE account_id = $1) DELETE FROM accounts WHERE id = $1',
        [id],
      ),
  ],
  [
    'an expired session',
    ({ id }) => server.sql('UPDATE sessions SET expires_at = now() WHERE account_id = $1', [id]),
  ],
])('the cookie of %s leads to the sign-in page', async (_what, spoil) => {
  const [account, next] = [await server.addAccount(), await server.addAccount()];
  const { browser } = await blog.signIn(account);
  await spoil(account);
  expect(await silently(blog, browser)).toBe('login_required');
  expect((await browser.open('/')).heading).toBe('Sign in to Gatehouse');
  expect((await blog.signIn(next, {}, browser)).claims.sub).toBe(next.id);
});

describe('remember me', () => {
  async function lifetimes(account, browser) {
    const [session] = await server.sql(
      `SELECT idle_seconds AS idle, extract(epoch FROM ends_at - authenticated_at)::int AS total
       FROM sessions WHERE account_id = $1`,
      [account.id],
    );
    const { maxAge } = await browser.cookie('.session');
    return { ...session, cookieDays: maxAge && Math.round(maxAge / DAY) };
  }

  test('off: the cookie goes with the browser, the session after 12 idle hours or 7 days', async () => {
    const account = await server.addAccount();
    const { browser } = await blog.signIn(account);
    expect(await lifetimes(account, browser)).toEqual({ idle: DAY / 2, total: 7 * DAY, cookieDays: null });
  });

  test('on: both last 30 days, and the second factor is still asked first', async () => {
    const account = await server.addAccount({ totp_secret: TOTP_SECRET });
    const page = await signInOn(await blog.authorize(new Browser(server)), account, { remember: 'yes' });
    const { browser } = await page.submit({ code: totp() });
    expect(await lifetimes(account, browser)).toEqual({ idle: 30 * DAY, total: 30 * DAY, cookieDays: 30 });
    const again = await blog.authorize(browser, { prompt: 'login' });
    expect(again.document.querySelector('[name=remember]').hasAttribute('checked')).toBe(true);
  });
});

describe('the sign-out page', () => {
  async function onTwoDevices() {
    const account = await server.addAccount();
    const [here, there] = [await blog.signIn(account), await blog.signIn(account)];
    await forum.authorize(here.browser);
    const states = async () => [await silently(blog, here.browser), await silently(blog, there.browser)];
    return { account, here, there, states, page: await here.browser.open('/logout') };
  }

  test('names the account and its apps, and staying ends nothing', async () => {
    const { account, page, states } = await onTwoDevices();
    expect(page.text).toContain(`You are signed in as ${account.email}.`);
    expect(textsOf(page, '.points li')).toEqual(['Blog', 'Forum']);
    expect((await page.click('Stay signed in')).status).toBe(200);
    expect(await states()).toEqual(['code', 'code']);
  });

  test('confirming ends this device, its tokens and any copy of its cookie', async () => {
    const { account, here, page, states } = await onTwoDevices();
    const cookie = String(await here.browser.cookie('.session'));
    for (let clicks = 0; clicks < 2; clicks += 1)
      expect((await page.click('Sign out')).heading).toBe('You are signed out');
    expect(await here.browser.cookie('.session')).toBeUndefined();
    await here.browser.jar.setCookie(cookie, server.issuer);

    expect(await states()).toEqual(['login_required', 'code']);
    expect((await blog.refresh(here.refresh_token)).body.error).toBe('invalid_grant');
    const endings = (await trailOf(server, account)).filter((event) => event.startsWith('session.ended'));
    expect(endings).toEqual(['session.ended logout']);
  });

  test('"on all devices" ends the others too, and nobody else', async () => {
    const bystander = await blog.signIn(await server.addAccount());
    const { account, page, states } = await onTwoDevices();
    await page.click('Sign out on all devices');
    expect(await states()).toEqual(['login_required', 'login_required']);
    expect(await silently(blog, bystander.browser)).toBe('code');
    expect(await server.events({ account_id: account.id, reason: 'logout_everywhere' })).toHaveLength(2);
  });

  test('is shown when the hint is for another session', async () => {
    const { here, there, states } = await onTwoDevices();
    expect((await here.browser.open(`/oauth/logout?id_token_hint=${there.id_token}`)).heading).toBe(
      'Sign out?',
    );
    expect(await states()).toEqual(['code', 'code']);
  });

  test('returns to the registered address, and to no other', async () => {
    const { browser } = await blog.signIn(await server.addAccount());
    const page = await browser.open(
      `/oauth/logout?client_id=blog&post_logout_redirect_uri=${GOODBYE}&state=s`,
    );
    expect((await page.click('Sign out', { target: 'https://elsewhere.example/' })).status).toBe(403);
    expect(await silently(blog, browser)).toBe('code');
    expect((await page.click('Sign out')).location.href).toBe(`${GOODBYE}?state=s`);
  });
});

test('leaving the sign-in page tells the app', async () => {
  const back = await (await blog.authorize(new Browser(server))).click('Back to Blog');
  expect(answerOf(back)).toMatchObject({ error: 'access_denied', error_description: 'the person declined' });
});

test('the start page signs in without an app, and that session opens the apps', async () => {
  const account = await server.addAccount();
  const home = await signInOn(await new Browser(server).open('/'), account);
  expect(home.url.pathname).toBe('/');
  expect((await claimsAt(blog, await blog.authorize(home.browser))).sub).toBe(account.id);
});
