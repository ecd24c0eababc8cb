import { expect } from 'vitest';
import {
  addAuthenticator,
  browserTest,
  chromiumForFile,
  enterCode,
  enterPassword,
  expectAccessible,
  expectText,
  press,
} from '../support/chromium.js';
import { serverForFile } from '../support/server.js';
import { newIdp } from './idp.js';
import { providerForFile } from './provider.js';
import { identitiesOf, serveForFile } from './support.js';

const server = await serverForFile();
const provider = await providerForFile(server, ['social']);
const { newPage } = chromiumForFile();

let idp;
const idpUrl = await serveForFile(async (request, response) => {
  if (!request.url.startsWith('/sso')) return response.writeHead(404).end();
  const person = { id: 'grace', email: 'grace@corp.test' };
  const { acs, fields } = await idp.answer(
    `${server.url}/upstream/corp/metadata`,
    new URL(request.url, idpUrl),
    person,
  );
  const inputs = Object.entries(fields).map(
    ([name, value]) => `<input type="hidden" name="${name}" value="${value}">`,
  );
  response
    .writeHead(200, { 'content-type': 'text/html' })
    .end(`<form method="post" action="${acs}">${inputs.join('')}<button>Send</button></form>`);
});

async function expectPage(page, heading) {
  await expectText(page, 'h1', heading);
  await expectAccessible(page);
}

browserTest('the pages of upstreams work in a real browser, and are accessible', async () => {
  idp = newIdp(idpUrl);
  await server.seed({
    upstreams: [
      provider.entry('social', { name: 'Example ID', create_accounts: true }),
      idp.entry('corp', {
        name: 'Corp',
        button: false,
        domains: ['corp.test'],
        trusted_domains: ['corp.test'],
        create_accounts: true,
      }),
      {
        id: 'lab',
        kind: 'ldap',
        name: 'Lab directory',
        url: 'ldap://127.0.0.1:9',
        base_dn: 'dc=lab',
        domains: ['lab.test'],
      },
    ],
  });
  const account = await server.addAccount();
  const page = await newPage();
  await page.goto(`${server.url}/account/upstreams`);
  await press(page, 'Continue with Example ID');
  await expectPage(page, 'That did not work');

  provider.person = { sub: 'ada', email: account.email };
  await press(page, 'Back to sign-in');
  await press(page, 'Continue with Example ID');
  await expectPage(page, 'Confirm your email address');
  await press(page, 'I already have an account');
  await expectPage(page, 'Sign in to Gatehouse');
  await server.mail.next(account.email);
  await enterPassword(page, account);
  await enterCode(page, await server.mail.nextCode(account.email));
  await expectPage(page, 'Link Example ID');
  await press(page, 'Link');
  await expectPage(page, 'Linked sign-ins');
  expect(await identitiesOf(server, account.email)).toEqual(['social ada']);

  // The identity provider is another site, so its POST really comes without our cookies.
  const other = await newPage();
  await (await addAuthenticator(other)).withoutAutofill();
  await other.goto(`${server.url}/account/passkey`);
  await other.getByLabel('Email address').fill('grace@corp.test');
  await press(other, 'Sign in through your organisation');
  await press(other, 'Send');

  // A passkey is a second step for this account, and no way around its upstream.
  await enterCode(other, await server.mail.nextCode('grace@corp.test'));
  await other.getByLabel('Name').fill('Laptop');
  await press(other, 'Add a passkey');
  await other.context().clearCookies();
  await other.goto(`${server.url}/account`);
  await press(other, 'Sign in with a passkey');
  await expectText(other, '[role=alert]', 'This account signs in through Corp.');
});
