import { expect } from 'vitest';
import {
  browserTest,
  chromiumForFile,
  enterCode,
  enterPassword,
  expectAccessible,
  expectText,
  press,
  watchForFaults,
} from '../support/chromium.js';
import { serverForFile } from '../support/server.js';
import { TOTP_SECRET, totp } from '../support/totp.js';
import { authorizeUrl, claimsAt, siteForFile } from './site.js';

const server = await serverForFile({
  roles: [{ name: 'Admin' }],
  tenants: [
    { slug: 'acme', name: 'Acme Ltd' },
    { slug: 'long', name: 'Donaudampfschifffahrtselektrizitätenhauptbetriebswerk GmbH' },
  ],
});
const site = await siteForFile(server);
const blog = await site.register('blog', { name: 'Blog' });
const planner = await site.register('planner', { name: 'Planner', third_party: true, tenancy: 'required' });
const payroll = await site.register('payroll', { name: 'Payroll', require_roles: ['Admin'] });
const { newContext, newPage } = chromiumForFile();

async function open(app, parameters) {
  const page = await newPage();
  await page.goto(authorizeUrl(app, parameters));
  return page;
}

async function expectPage(page, heading) {
  await expectText(page, 'h1', heading);
  await expectAccessible(page);
}

browserTest('the password and code pages are accessible, with and without an error', async () => {
  const account = await server.addAccount({ totp_secret: TOTP_SECRET });
  const page = await open(blog);
  await expectPage(page, 'Sign in to Blog');

  await enterPassword(page, { ...account, password: 'not the password' });
  await expectText(page, '[role=alert]', 'The email address or the password is not right.');
  expect(await page.getByLabel('Email address').inputValue()).toBe(account.email);
  await expectPage(page, 'Sign in to Blog');

  await enterPassword(page, account);
  await expectPage(page, 'Enter your code');
  await enterCode(page, '12345');
  expect(await page.locator('[name=code]').getAttribute('aria-invalid')).toBe('true');
  await expectPage(page, 'Enter your code');
});

browserTest('the pages that enrol a factor are accessible', async () => {
  const account = await server.addAccount({ require_mfa: true });
  const page = await open(blog);
  await enterPassword(page, account);
  await press(page, 'Send the code again');
  await expectPage(page, 'Confirm your email address');

  await enterCode(page, await server.mail.nextCode(account.email));
  await expectPage(page, 'Set up a second step');
  expect(await page.locator('.qr').evaluate((image) => image.naturalWidth)).toBeGreaterThan(0);

  await enterCode(page, totp(await page.locator('.key').innerText()));
  await expectPage(page, 'Save your recovery codes');
  const [download] = await Promise.all([page.waitForEvent('download'), page.getByText('Download').click()]);
  expect(download.suggestedFilename()).toBe('recovery-codes.txt');
  await press(page, 'I have saved them');
  expect((await claimsAt(blog, page)).sub).toBe(account.id);
});

browserTest('the tenant, consent, refusal and sign-out pages are accessible', async () => {
  const page = await open(planner);
  await enterPassword(page, await server.addAccount({ tenants: { acme: [], long: [] } }));
  await expectPage(page, 'Choose an organisation');
  await press(page, 'Acme Ltd');
  await expectPage(page, 'Allow Planner to use your account?');
  await press(page, 'Allow');
  expect((await claimsAt(planner, page)).tenant).toBe('acme');

  await page.goto(authorizeUrl(payroll));
  await expectPage(page, 'You cannot open Payroll');
  await page.goto(`${server.issuer}/oauth/logout`);
  await expectPage(page, 'Sign out?');
  await press(page, 'Sign out');
  await expectPage(page, 'You are signed out');
});

browserTest('the error pages are accessible', async () => {
  const page = await open(blog);
  await server.sql('DELETE FROM scratch');
  await page.reload();
  await expectPage(page, 'This sign-in page has expired');
  await page.goto(authorizeUrl(blog, { redirect_uri: `${site.url}/not-registered` }));
  await expectPage(page, 'This sign-in cannot start');
  await page.goto(`${server.issuer}/nothing-here`);
  await expectPage(page, 'Page not found');
});

browserTest('these checks notice a missing label, faint text in the dark, and a blocked script', async () => {
  const context = await newContext();
  const faults = watchForFaults(context);
  const page = await context.newPage();
  await page.goto(authorizeUrl(blog));

  await page.locator('label[for=email]').evaluate((label) => label.remove());
  await expect(expectAccessible(page)).rejects.toMatchObject({ actual: [expect.stringMatching(/^label: /)] });
  await page.locator('h1').evaluate((heading) => (heading.style.color = 'light-dark(#000, #222)'));
  await expect(expectAccessible(page)).rejects.toMatchObject({
    actual: [expect.stringMatching(/^color-contrast: /)],
  });
  await page.evaluate("document.body.append(Object.assign(document.createElement('script'), { text: '1' }))");
  await expect.poll(() => faults).toEqual([expect.stringContaining('script-src')]);
});
