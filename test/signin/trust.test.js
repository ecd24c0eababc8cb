import { expect, test } from 'vitest';
import { App } from '../support/app.js';
import { Browser } from '../support/browser.js';
import { serverForFile, startGatehouse } from '../support/server.js';
import { TOTP_SECRET, totp } from '../support/totp.js';
import { afterPassword, askForReset, claimsAt, linkIn, placesHolding, silently } from './helpers.js';

const server = await serverForFile(undefined, { GATEHOUSE_TRUST_BROWSER_TTL: '30d' });
const blog = await App.register(server, 'blog');
const guarded = await App.register(server, 'guarded', { require_mfa: true });
const vault = await App.register(server, 'vault', { require_mfa: 'strong' });

const CODE = 'Enter your code';
const CHOSEN = 'plum sailing orchestra';

const newAccount = (keys) => server.addAccount({ totp_secret: TOTP_SECRET, ...keys });
const offersTrust = (page) => page.document.querySelector('[name=trust]') !== null;
const again = (browser, account, app = blog) => app.enterPassword(browser, account, { prompt: 'login' });
const trustsOf = ({ id }) => server.sql('SELECT id FROM trusted_browsers WHERE account_id = $1', [id]);
const signOut = async (browser, button = 'Sign out') => (await browser.open('/logout')).click(button);

/** A browser that was trusted, signed out, and has signed in again with the password alone. */
async function trusted() {
  const account = await newAccount();
  const page = await afterPassword(blog, account);
  expect(page.text).toContain('Trust this browser for 30 days');
  const { browser } = await page.submit({ code: totp(), trust: 'yes' });
  await signOut(browser);
  return { account, browser, claims: await claimsAt(blog, await again(browser, account)) };
}

const nextCode = (page, fields) => page.submit({ code: totp(TOTP_SECRET, 1), ...fields });

test('a trusted browser skips the code, for that account and that browser, and says so to the app', async () => {
  const { account, browser, claims } = await trusted();
  expect(claims).toMatchObject({ amr: ['pwd', 'trusted_browser', 'mfa'], acr: 'urn:gatehouse:acr:mfa' });
  expect(await silently(guarded, browser)).toBe('code');
  expect((await afterPassword(blog, account)).heading).toBe(CODE);
  expect((await again(browser, { ...account, password: 'not it' })).status).toBe(400);

  const cookies = await browser.jar.getCookies(server.issuer);
  const cookie = cookies.find(({ key }) => key.includes('trust-'));
  expect(cookie).toMatchObject({ httpOnly: true, sameSite: 'lax' });
  expect(await placesHolding(server, cookie.value)).toEqual([]);

  const other = await newAccount();
  const page = await again(browser, other);
  expect(page.heading).toBe(CODE);
  await page.submit({ code: totp(), trust: 'yes' });
  const others = (await browser.jar.getCookies(server.issuer)).findLast(
    ({ key }) => key.includes('trust-') && key !== cookie.key,
  );
  expect((await claimsAt(blog, await again(browser, account))).sub).toBe(account.id);
  await browser.jar.setCookie(`${others.key}=${cookie.value}; Path=/`, server.issuer);
  expect((await again(browser, other)).heading).toBe(CODE);
});

test('nothing is trusted without the tick, after a wrong code, or where a strong factor is required', async () => {
  const account = await newAccount();
  const refused = await (await afterPassword(blog, account)).submit({ code: '1', trust: 'yes' });
  await claimsAt(blog, await refused.submit({ code: totp(), trust: undefined }));
  expect(await trustsOf(account)).toEqual([]);

  const strong = await newAccount({ require_mfa: 'strong' });
  const page = await afterPassword(blog, strong);
  expect(offersTrust(page)).toBe(false);
  await claimsAt(blog, await page.submit({ code: totp(), trust: 'yes' }));
  expect(await trustsOf(strong)).toEqual([]);
});

test('trust never counts as strong, for a sensitive page or for a reset', async () => {
  const { account, browser } = await trusted();
  await askForReset(await blog.authorize(new Browser(server)), account.email);
  const pages = [
    await vault.authorize(browser),
    await blog.authorize(browser, { acr_values: 'urn:gatehouse:acr:strong' }),
    await browser.open('/account/password'),
    await browser.open('/account/factors'),
    await browser.open(linkIn(await server.mail.next(account.email))),
  ];
  await server.seed({ accounts: [{ email: account.email, require_mfa: 'strong' }] });
  pages.push(await again(browser, account));
  expect(pages.map((page) => [page.heading, offersTrust(page)])).toEqual(Array(6).fill([CODE, false]));
});

test('an account with only emailed codes is asked for one on a sensitive page too', async () => {
  const account = await server.addAccount({ mfa: 'email' });
  const page = await afterPassword(blog, account);
  await page.submit({ code: await server.mail.nextCode(account.email), trust: 'yes' });
  await signOut(page.browser);
  await claimsAt(blog, await again(page.browser, account));
  const sensitive = await page.browser.open('/account/password');
  expect([sensitive.heading, offersTrust(sensitive)]).toEqual(['Check your email', false]);
});

test.each([
  [
    'its time running out',
    ({ account }) =>
      server.sql(
        "UPDATE trusted_browsers SET created_at = now() - interval '30 days' WHERE account_id = $1",
        [account.id],
      ),
  ],
  [
    'a change of password',
    async ({ account, browser }) => {
      const page = await nextCode(await browser.open('/account/password'));
      await page.submit({ current_password: account.password, password: CHOSEN });
      account.password = CHOSEN;
    },
  ],
  ['signing out everywhere', ({ browser }) => signOut(browser, 'Sign out on all devices')],
  [
    'signing its device out from another',
    async ({ account, claims }) => {
      const { browser } = await nextCode(await afterPassword(blog, account));
      await (await browser.open('/account/devices')).submit({ id: claims.sid });
    },
  ],
  ['"Stop trusting"', async ({ browser }) => (await browser.open('/account/devices')).click('Stop trusting')],
])('trust ends with %s', async (_name, end) => {
  const state = await trusted();
  await end(state);
  expect((await again(state.browser, state.account)).heading).toBe(CODE);
});

test('it is off by default: not offered, not granted, and earlier trust no longer counts', async () => {
  const { account, browser } = await trusted();
  const plain = await startGatehouse({
    ...server.env,
    GATEHOUSE_ISSUER: server.issuer,
    GATEHOUSE_TRUST_BROWSER_TTL: undefined,
    PORT: undefined,
  });
  try {
    browser.nodes = [plain.url];
    const page = await again(browser, account);
    expect([page.heading, offersTrust(page)]).toEqual([CODE, false]);
    await claimsAt(blog, await nextCode(page, { trust: 'yes' }));
    expect(await server.events({ type: 'browser.trusted', account_id: account.id })).toHaveLength(1);
  } finally {
    await plain.stop();
  }
});
