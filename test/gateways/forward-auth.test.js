import { expect, test } from 'vitest';
import { Browser } from '../support/browser.js';
import { serverForFile } from '../support/server.js';
import { proxyApp, signInAt } from './support.js';

const WIKI = 'https://wiki.example.com';
const server = await serverForFile(
  { roles: [{ name: 'Editors, senior', permissions: ['wiki.edit'] }, { name: 'Staff' }] },
  { GATEHOUSE_ISSUER: 'https://id.example.com' },
);
const wiki = await proxyApp(server, 'wiki', {
  origins: [WIKI, 'https://docs.example.com'],
  cookie_domain: 'example.com',
});
const other = await proxyApp(server, 'other', {
  origins: ['https://other.example.com'],
  cookie_domain: 'example.com',
});

async function signedIn(keys) {
  const [browser, account] = [new Browser(server), await server.addAccount(keys)];
  const page = await signInAt(browser, wiki.start({ return_to: `${WIKI}/a?b=c` }), account);
  return { browser, account, page, cookie: await browser.jar.getCookieString('https://docs.example.com/') };
}

test('one sign-in covers the subdomains, with a cookie that opens nothing else', async () => {
  const { browser, account, page, cookie } = await signedIn({
    name: 'Zoë',
    roles: ['Editors, senior', 'Staff'],
  });
  expect(page.location.href).toBe(`${WIKI}/a?b=c`);
  expect(await browser.jar.getCookies('https://docs.example.com/')).toMatchObject([
    { key: 'gatehouse.proxy.default.wiki', httpOnly: true, secure: true, sameSite: 'lax' },
  ]);
  const thief = new Browser(server, { headers: { cookie } });
  expect(Object.fromEntries((await wiki.check(thief)).headers)).toMatchObject({
    'remote-user': account.id,
    'remote-email': account.email,
    'remote-name': 'Zo%C3%AB',
    'remote-groups': 'Editors%2C senior,Staff',
    'remote-permissions': 'wiki.edit',
    'remote-tenant': '',
  });
  expect((await thief.open('/account', { follow: false })).location.pathname).toMatch(/^\/interaction/);
  expect((await other.check(thief, { cookie: cookie.replace('.wiki=', '.other=') })).status).toBe(401);

  expect((await browser.open(other.start())).location.href).toBe('https://other.example.com/');
  await (await browser.open('/logout')).click('Sign out');
  expect((await wiki.check(thief)).status).toBe(401);
});

test("a visitor is sent to sign in, and back only to one of the client's origins", async () => {
  const returnTo = async (headers) =>
    (await wiki.check(new Browser(server), headers)).location.searchParams.get('return_to');
  expect(await returnTo({ 'x-original-url': `${WIKI}/a` })).toBe(`${WIKI}/a`);
  expect(
    await returnTo({
      'x-forwarded-proto': 'https',
      'x-forwarded-host': 'wiki.example.com',
      'x-forwarded-uri': '/b',
    }),
  ).toBe(`${WIKI}/b`);
  expect(await returnTo({ 'x-original-url': 'https://other.example.com/' })).toBeNull();
  expect(
    (await new Browser(server).open('/forward-auth?client=wiki&redirect=true', { follow: false })).status,
  ).toBe(302);

  const { browser } = await signedIn();
  for (const return_to of [
    'https://other.example.com/',
    `${WIKI}.example.org/`,
    'https://a@wiki.example.com/',
    '//wiki.example.com',
    `blob:${WIKI}/x`,
  ]) {
    const page = await browser.open(wiki.start({ return_to }));
    expect([page.status, page.location]).toEqual([400, undefined]);
  }
});

test('a cookie that could not reach the app is explained, and an unknown client lets nobody in', async () => {
  const { browser } = await signedIn();
  const lost = await proxyApp(server, 'lost', { origins: [WIKI] });
  expect((await browser.open(lost.start())).text).toContain('set cookie_domain to a domain that holds both');
  for (const query of ['', '?client=nothing'])
    expect((await browser.open(`/forward-auth${query}`)).status).toBe(404);
  await expect(proxyApp(server, 'bad', { origins: [WIKI], cookie_domain: 'example.org' })).rejects.toThrow(
    'is outside cookie_domain',
  );
});
