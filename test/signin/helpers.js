import { answerOf } from '../support/app.js';
import { Browser } from '../support/browser.js';
import { totp } from '../support/totp.js';

export const WRONG_PASSWORD = 'The email address or the password is not right.';
export const WRONG_TOTP = 'That code is not right, or was used already. Wait for the next one and try again.';
export const WRONG_EMAIL_CODE = 'That code is not right, or has expired.';

/** Types the password in a new browser. Resolves to whatever comes next. */
export function afterPassword(app, account, parameters) {
  return app.enterPassword(new Browser(app.server), account, parameters);
}

/** The ID token's claims, for a page that has gone back to the app. */
export async function claimsAt(app, page) {
  return (await app.tokens(page)).claims;
}

/** What `prompt=none` answers: the error, or "code". */
export async function silently(app, browser, parameters) {
  const answer = answerOf(await app.authorize(browser, { prompt: 'none', ...parameters }));
  return answer.code ? 'code' : answer.error;
}

/** Posts to an action of the page's sign-in, whether or not the page offers it. */
export function postAction(page, action, fields = {}) {
  const [path] = /^.*\/interaction\/[^/]+/.exec(page.url.pathname);
  const csrf = page.document.querySelector('[name=csrf]').value;
  return page.browser.open(new URL(`${path}/${action}`, page.url), {
    method: 'POST',
    body: new URLSearchParams({ csrf, ...fields }),
  });
}

export function textsOf(page, selector) {
  return [...page.document.querySelectorAll(selector)].map((element) => element.textContent.trim());
}

/** Six digits that no step near this one accepts. */
export function wrongTotp(secret) {
  const near = [-1, 0, 1, 2].map((steps) => totp(secret, steps));
  return ['000000', '111111', '222222', '333333', '444444'].find((code) => !near.includes(code));
}

/** From the mailbox page to the page of recovery codes. */
export async function enrolAuthenticator(server, account, mailboxPage) {
  const setup = await mailboxPage.submit({ code: await server.mail.nextCode(account.email) });
  const secret = textsOf(setup, '.key')[0].replaceAll(' ', '');
  const code = totp(secret);
  const page = await setup.submit({ code });
  return { page, secret, code, recoveryCodes: textsOf(page, '.codes li') };
}

/** The account's sign-in events, each as "type" or "type reason". */
export async function trailOf(server, account) {
  return (await server.events({ account_id: account.id }))
    .filter(({ actor, type }) => !actor && !type.startsWith('token.'))
    .map(({ type, reason }) => (reason ? `${type} ${reason}` : type));
}
