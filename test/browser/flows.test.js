import { afterAll, expect } from 'vitest';
import {
  browserTest,
  chromiumForFile,
  enterCode,
  enterPassword,
  expectAccessible,
  expectText,
  fillPassword,
  press,
} from '../support/chromium.js';
import { startSmtp } from '../support/mailbox.js';
import { serverForFile } from '../support/server.js';
import { TOTP_SECRET, totp } from '../support/totp.js';
import { authorizeUrl, claimsAt, siteForFile } from './site.js';

const smtp = await startSmtp();
afterAll(() => smtp.stop());
const server = await serverForFile(
  { tenants: [{ slug: 'acme' }, { slug: 'globex' }] },
  { SMTP_URL: smtp.url },
);
const site = await siteForFile(server);
const blog = await site.register('blog');
const dashboard = await site.register('dashboard', { tenancy: 'required' });
const { newContext, newPage } = chromiumForFile();

async function open(url, options) {
  const page = await newPage(options);
  await page.goto(url);
  return page;
}

async function postedClaims(page) {
  await page.waitForURL(blog.redirectUri);
  return (await blog.tokens({ location: new URL(`?${site.posted.pop()}`, site.url) })).claims;
}

browserTest('a code received by an SMTP server completes the sign-in', async () => {
  const account = await server.addAccount({ mfa: 'email' });
  const page = await open(authorizeUrl(blog));
  await enterPassword(page, account);
  await expectText(page, 'h1', 'Check your email');
  await expectAccessible(page);
  await enterCode(page, await smtp.mail.nextCode(account.email));
  expect(await claimsAt(blog, page)).toMatchObject({ sub: account.id, amr: expect.arrayContaining(['mfa']) });
});

browserTest('password, code and tenant work without JavaScript', async () => {
  const account = await server.addAccount({ totp_secret: TOTP_SECRET, tenants: { acme: [], globex: [] } });
  const page = await open(authorizeUrl(dashboard), { javaScriptEnabled: false });
  await enterPassword(page, account);
  await enterCode(page, totp());
  await press(page, 'globex');
  expect(await claimsAt(dashboard, page)).toMatchObject({ sub: account.id, tenant: 'globex' });
});

browserTest('a sign-in popup keeps its opener', async () => {
  const page = await open(site.url);
  const [popup] = await Promise.all([
    page.waitForEvent('popup'),
    page.evaluate((url) => void globalThis.open(url, 'sign-in', 'popup'), authorizeUrl(blog)),
  ]);
  await popup.waitForLoadState();
  await enterPassword(popup, await server.addAccount());
  await claimsAt(blog, popup);
  expect(await popup.evaluate('opener.location.href')).toBe(`${site.url}/`);
});

browserTest('a double click lands in the app', async () => {
  const account = await server.addAccount();
  const page = await open(authorizeUrl(blog));
  await fillPassword(page, account);
  await page.getByRole('button', { name: 'Sign in', exact: true }).dblclick({ delay: 10 });
  expect((await claimsAt(blog, page)).sub).toBe(account.id);
});

browserTest('so does a second click that replaces a request which the server has answered', async () => {
  const account = await server.addAccount();
  const page = await open(authorizeUrl(blog), { javaScriptEnabled: false });
  await fillPassword(page, account);
  // The browser drops the first answer unread, with its cookies. A 204 stands for that and keeps the page.
  const dropAnswer = async (route) => {
    const request = route.request();
    const cookies = await page.context().cookies(request.url());
    const headers = {
      ...request.headers(),
      cookie: cookies.map(({ name, value }) => `${name}=${value}`).join('; '),
    };
    const answer = await fetch(request.url(), {
      method: 'POST',
      headers,
      body: request.postData(),
      redirect: 'manual',
    });
    await route.fulfill({ status: 204 });
    return answer.status;
  };
  const first = Promise.withResolvers();
  await page.route(/\/password\b/, (route) => first.resolve(dropAnswer(route)), { times: 1 });
  await page.getByRole('button', { name: 'Sign in', exact: true }).click();
  expect(await first.promise).toBe(303);

  await press(page, 'Sign in');
  expect((await claimsAt(blog, page)).sub).toBe(account.id);
});

browserTest.for([true, false])('form_post reaches the app (JavaScript: %s)', async (javaScriptEnabled) => {
  const account = await server.addAccount();
  const page = await open(authorizeUrl(blog, { response_mode: 'form_post' }), { javaScriptEnabled });
  await enterPassword(page, account);
  if (!javaScriptEnabled) await press(page, 'Continue');
  expect((await postedClaims(page)).sub).toBe(account.id);
});

browserTest("the app's callback may redirect on to another origin", async () => {
  const app = await site.register('onward', { redirect_uris: [`${site.url}/onward`] });
  const page = await open(authorizeUrl(app));
  await enterPassword(page, await server.addAccount());
  expect(page.url()).toBe(site.elsewhere);
});

browserTest('two tabs that were both at the password page each reach their own app', async () => {
  const account = await server.addAccount({ tenants: { acme: [] } });
  const first = await open(authorizeUrl(blog));
  const second = await first.context().newPage();
  await second.goto(authorizeUrl(dashboard));

  await enterPassword(first, account);
  await enterPassword(second, account);
  const atBlog = await claimsAt(blog, first);
  expect(atBlog).toMatchObject({ aud: 'blog', sub: account.id });
  expect(await claimsAt(dashboard, second)).toMatchObject({
    aud: 'dashboard',
    tenant: 'acme',
    sid: atBlog.sid,
  });
});

browserTest('another site cannot frame the sign-in page', async () => {
  const page = await (await newContext()).newPage();
  await page.goto(site.url);
  const refused = page.waitForEvent('requestfailed');
  await page.setContent(`<iframe src="${authorizeUrl(blog).replaceAll('&', '&amp;')}"></iframe>`);
  expect((await refused).failure().errorText).toBe('net::ERR_BLOCKED_BY_RESPONSE');
});
