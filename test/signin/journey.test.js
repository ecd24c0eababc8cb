import { decodeJwt } from 'jose';
import { expect, test } from 'vitest';
import { App, answerOf } from '../support/app.js';
import { Browser } from '../support/browser.js';
import { serverForFile } from '../support/server.js';
import { TOTP_SECRET, totp } from '../support/totp.js';

const server = await serverForFile({
  roles: [{ name: 'Editor', permissions: ['blog.posts'] }, { name: 'Tenant Admin' }],
  tenants: [
    { slug: 'acme', name: 'Acme' },
    { slug: 'globex', name: 'Globex' },
  ],
});
const blog = await App.register(server, 'blog', { role_map: { Editor: 'editor' } });
const dashboard = await App.register(server, 'dashboard', {
  tenancy: 'required',
  audience: 'https://api.example.com',
});

test('one sign-in with a second factor opens every app, and one sign-out ends it', async () => {
  const ada = await server.addAccount({
    totp_secret: TOTP_SECRET,
    roles: ['Editor'],
    tenants: { acme: ['Tenant Admin'], globex: [] },
  });
  const browser = new Browser(server);

  const challenge = await blog.enterPassword(browser, ada);
  const atBlog = await blog.tokens(await challenge.submit({ code: totp() }));
  expect(atBlog.claims).toMatchObject({
    sub: ada.id,
    email: ada.email,
    roles: ['editor'],
    amr: ['pwd', 'otp', 'mfa'],
  });
  expect((await blog.userinfo(atBlog.access_token)).body).toMatchObject({ sub: ada.id, roles: ['editor'] });

  const chooser = await dashboard.authorize(browser);
  const atDashboard = await dashboard.tokens(await chooser.click('Acme'));
  const expected = { tenant: 'acme', roles: ['Editor', 'Tenant Admin'], sid: atBlog.claims.sid };
  expect(decodeJwt(atDashboard.access_token)).toMatchObject(expected);
  const refreshed = (await dashboard.refresh(atDashboard.refresh_token)).body;
  expect(await dashboard.introspect(refreshed.access_token)).toMatchObject({ active: true, ...expected });

  const signedOut = await browser.open(`/oauth/logout?id_token_hint=${atBlog.id_token}`);
  expect(signedOut.heading).toBe('You are signed out');
  expect((await dashboard.refresh(refreshed.refresh_token)).body.error).toBe('invalid_grant');
  expect((await dashboard.userinfo(refreshed.access_token)).status).toBe(401);
  expect(answerOf(await blog.authorize(browser, { prompt: 'none' })).error).toBe('login_required');
});

test('someone without a factor confirms their mailbox and enrols on the spot', async () => {
  const account = await server.addAccount({ require_mfa: true });
  const mailbox = await blog.enterPassword(new Browser(server), account);
  const enrolment = await mailbox.submit({ code: await server.mail.nextCode(account.email) });
  const recovery = await enrolment.submit({
    code: totp(enrolment.document.querySelector('.key').textContent),
  });
  expect(recovery.document.querySelectorAll('.codes li')).toHaveLength(10);
  expect((await blog.tokens(await recovery.click('I have saved them'))).claims.acr).toBe(
    'urn:gatehouse:acr:strong',
  );
});
