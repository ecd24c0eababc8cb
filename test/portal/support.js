import { expect } from 'vitest';
import { Browser } from '../support/browser.js';
import { totp } from '../support/totp.js';

export const OUT_OF_DATE =
  'That has changed since the page was loaded, so nothing was done. This is how things stand now.';

/** Signs the account in to the portal in a new browser, with its authenticator app if it has one. */
export async function visit(server, account, { headers, trust } = {}) {
  const browser = new Browser(server, { headers });
  let page = await (
    await browser.open('/account')
  ).submit({ email: account.email, password: account.password });
  if (account.totp_secret) page = await page.submit({ code: totp(account.totp_secret), trust });
  const csrf = page.document.querySelector('[name=csrf]').value;
  return {
    ...account,
    browser,
    landing: page,
    open: (path, options) => browser.open(path, options),
    /** Posts a form, whether or not a page offers it. `fields` is whatever URLSearchParams takes. */
    post(path, fields, options) {
      const body = new URLSearchParams(fields);
      if (!body.has('csrf')) body.set('csrf', csrf);
      return browser.open(path, { method: 'POST', body, ...options });
    },
  };
}

/** A new account with these seed keys, signed in. */
export async function newVisitor(server, keys, options) {
  return visit(server, await server.addAccount(keys), options);
}

export function noticeOn(page) {
  return page.document.querySelector('[role=status]')?.textContent;
}

export async function expectMail(server, { email }, subject) {
  expect((await server.mail.next(email)).subject).toBe(subject);
}

/** Resolves to the page that follows. */
export function askForToken(person, { field = [], permission = [], ...fields } = {}) {
  return person.post('/account/tokens/new/create', [
    ...Object.entries({ name: 'script', days: '30', ...fields }),
    ...field.map((value) => ['field', value]),
    ...permission.map((value) => ['permission', value]),
  ]);
}

export async function createToken(person, choices) {
  const page = await askForToken(person, choices);
  const secret = page.document.querySelector('.secret');
  if (!secret) throw new Error(`no token (${page.status}): ${page.text}`);
  return secret.textContent;
}

/** A passkey that is only listed and removed. Real ones are made in Chromium. */
export function storePasskey(server, account, id, name = id) {
  return server.sql(
    `INSERT INTO passkeys (realm_id, id, account_id, name, public_key, counter, transports)
     SELECT realm_id, $2, id, $3, 'public key bytes', 0, '{}' FROM accounts WHERE id = $1`,
    [account.id, id, name],
  );
}
