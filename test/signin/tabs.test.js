import { describe, expect, test } from 'vitest';
import { App, answerOf } from '../support/app.js';
import { Browser } from '../support/browser.js';
import { serverForFile } from '../support/server.js';
import { TOTP_SECRET, totp } from '../support/totp.js';
import { WRONG_PASSWORD, afterPassword, claimsAt, postAction, silently, trailOf } from './helpers.js';

const server = await serverForFile({ tenants: [{ slug: 'acme' }, { slug: 'globex' }] });
const blog = await App.register(server, 'blog', { name: 'Blog' });
const forum = await App.register(server, 'forum', { name: 'Forum' });
const partner = await App.register(server, 'partner', { third_party: true });
const vault = await App.register(server, 'vault', { require_mfa: true });
const dashboard = await App.register(server, 'dashboard', { tenancy: 'required' });

const credentials = ({ email, password }) => ({ email, password });
const DROPPED = { follow: false, keepCookies: false };

describe('two tabs', () => {
  test('each returns to its own app with its own state', async () => {
    const account = await server.addAccount();
    const browser = new Browser(server);
    const first = await blog.authorize(browser, { state: 'one' });
    const second = await forum.authorize(browser, { state: 'two' });

    const atBlog = await first.submit(credentials(account));
    const atForum = await second.submit(credentials(account));
    expect([answerOf(atBlog).state, answerOf(atForum).state]).toEqual(['one', 'two']);
    expect((await claimsAt(forum, atForum)).sid).toBe((await claimsAt(blog, atBlog)).sid);
  });

  test('both work when they open together, before there is a cookie', async () => {
    const account = await server.addAccount();
    const browser = new Browser(server);
    const starts = [];
    for (const app of [blog, forum])
      starts.push(await browser.open(`/oauth/authorize?${app.authorizationParameters()}`, DROPPED));
    for (const cookie of starts.flatMap((start) => start.headers.getSetCookie()))
      await browser.jar.setCookie(cookie, server.issuer);

    const [first, second] = await Promise.all(starts.map((start) => browser.open(start.location)));
    expect([first.heading, second.heading]).toEqual(['Sign in to Blog', 'Sign in to Forum']);
    expect((await claimsAt(forum, await second.submit(credentials(account)))).sub).toBe(account.id);
    expect((await claimsAt(blog, await first.reload())).sub).toBe(account.id);
  });

  test('the account that was typed is the one signed in, whoever signed in meanwhile', async () => {
    const [ada, bob] = [await server.addAccount(), await server.addAccount()];
    const browser = new Browser(server);
    const waiting = await forum.authorize(browser);
    await blog.signIn(ada, {}, browser);

    const refused = await waiting.submit({ email: bob.email, password: 'not it' });
    expect(refused.alert).toBe(WRONG_PASSWORD);
    expect((await claimsAt(forum, await refused.submit(credentials(bob)))).sub).toBe(bob.id);
    expect(await trailOf(server, ada)).toContain('session.ended replaced');
  });

  test('going back from the code page to type another account signs that one in', async () => {
    const [ada, bob] = [await server.addAccount({ totp_secret: TOTP_SECRET }), await server.addAccount()];
    const start = await blog.authorize(new Browser(server));
    await start.submit(credentials(ada));
    expect((await claimsAt(blog, await start.submit(credentials(bob)))).sub).toBe(bob.id);
  });

  test('a consent page shown to one account gives no consent for another', async () => {
    const [ada, bob] = [await server.addAccount(), await server.addAccount()];
    const consent = await afterPassword(partner, ada);
    await blog.signIn(bob, { prompt: 'login' }, consent.browser);

    const again = await consent.click('Allow');
    expect(await server.events({ type: 'consent.given', account_id: bob.id })).toEqual([]);
    expect(again.text).toContain(`You are signing in as ${bob.email}.`);
    expect((await claimsAt(partner, await again.click('Allow'))).sub).toBe(bob.id);
  });

  test('declining still declines after the other tab has allowed', async () => {
    const first = await afterPassword(partner, await server.addAccount());
    const second = await partner.authorize(first.browser);
    await first.click('Allow');
    expect(answerOf(await second.click('Do not allow')).error).toBe('access_denied');
  });

  test('a tab left open does not bring back a session that was signed out', async () => {
    const chooser = await afterPassword(
      dashboard,
      await server.addAccount({ tenants: { acme: [], globex: [] } }),
    );
    await (await chooser.browser.open('/logout')).click('Sign out');
    expect((await chooser.click('acme')).heading).toBe('Sign in to dashboard');
    expect(await silently(blog, chooser.browser)).toBe('login_required');
  });
});

describe('a double click', () => {
  const steps = {
    password: async () => {
      const account = await server.addAccount();
      const page = await blog.authorize(new Browser(server));
      return { app: blog, account, send: (options) => page.submit(credentials(account), options) };
    },
    'an authenticator code': async () => {
      const account = await server.addAccount({ totp_secret: TOTP_SECRET });
      const [page, code] = [await afterPassword(blog, account), totp()];
      return { app: blog, account, send: (options) => page.submit({ code }, options) };
    },
    'the last form of a step-up': async () => {
      const account = await server.addAccount();
      const mailbox = await afterPassword(vault, account);
      const page = await mailbox.submit({ code: await server.mail.nextCode(account.email) });
      return { app: vault, account, send: (options) => page.click('Email me a code each time', {}, options) };
    },
    'a tenant': async () => {
      const account = await server.addAccount({ tenants: { acme: [], globex: [] } });
      const page = await afterPassword(dashboard, account);
      return { app: dashboard, account, send: (options) => page.click('acme', {}, options) };
    },
    consent: async () => {
      const account = await server.addAccount();
      const page = await afterPassword(partner, account);
      return { app: partner, account, send: (options) => page.click('Allow', {}, options) };
    },
  };
  const clicks = {
    'at once': async (send) => (await Promise.all([send(), send()]))[1],
    'with the first answer dropped': async (send) => send(DROPPED).then(() => send()),
    'after the first has arrived': async (send) => send().then(() => send()),
  };

  describe.each(Object.keys(steps))('on %s', (step) => {
    test.each(Object.keys(clicks))('lands in the app, %s', async (how) => {
      const { app, account, send } = await steps[step]();
      const page = await clicks[how](send);
      expect((await claimsAt(app, page)).sub).toBe(account.id);
      expect(await silently(app, page.browser)).toBe('code');
      const trail = await trailOf(server, account);
      expect(trail.filter((event) => /^signin|refused/.test(event))).toEqual(['signin.succeeded']);
    });
  });
});

describe('a page that is no longer of use leads back into the app', () => {
  const EXPIRED = 'This sign-in page has expired';

  test('the back button after signing in', async () => {
    const start = await blog.authorize(new Browser(server));
    await start.submit(credentials(await server.addAccount()));
    const page = await start.reload();
    expect([page.status, page.heading]).toEqual([200, 'You are already signed in']);
    expect(page.linkTo('Go to Blog')).toBe('https://blog.example.com/');
  });

  test('a page left open for too long, reloaded or sent', async () => {
    const account = await server.addAccount();
    const start = await blog.authorize(new Browser(server));
    await server.sql('UPDATE scratch SET expires_at = now()');
    for (const page of [await start.reload(), await start.submit(credentials(account))]) {
      expect([page.status, page.heading]).toEqual([400, EXPIRED]);
      expect(page.linkTo('Go to Blog')).toBe('https://blog.example.com/');
    }
    expect(await trailOf(server, account)).toEqual([]);
  });

  test('a bookmark, in a browser without cookies', async () => {
    const page = await new Browser(server).open((await blog.authorize(new Browser(server))).url);
    expect(page.text).toContain('Allow cookies for this site');
    expect(page.linkTo('Go to Blog')).toBe('https://blog.example.com/');
  });

  test('an address that names no known app leads to the start page', async () => {
    const page = await new Browser(server).open('/interaction/nothing?app=https://elsewhere.example');
    expect(page.linkTo('Go to the start page')).toBe('/');
  });

  test('another browser can neither see nor finish a sign-in', async () => {
    const account = await server.addAccount({ totp_secret: TOTP_SECRET });
    const challenge = await afterPassword(blog, account);
    const own = await blog.authorize(new Browser(server));
    const resume = challenge.url.pathname.replace('/interaction', '/oauth/authorize');
    const borrowed = { url: challenge.url, browser: own.browser, document: own.document };

    expect((await own.browser.open(challenge.url)).heading).toBe(EXPIRED);
    expect((await postAction(borrowed, 'code', { code: totp() })).heading).toBe(EXPIRED);
    expect((await claimsAt(blog, await challenge.submit({ code: totp() }))).sub).toBe(account.id);
    expect((await own.browser.open(resume)).heading).toBe(EXPIRED);
    expect(await own.browser.cookie('.session')).toBeUndefined();
  });
});

test('reloading the page of a refused form shows the step again and counts no failure', async () => {
  const account = await server.addAccount();
  const page = await (await afterPassword(blog, { ...account, password: 'not it' })).reload();
  expect([page.status, page.heading]).toEqual([200, 'Sign in to Blog']);
  expect(await trailOf(server, account)).toEqual(['signin.refused wrong_password']);
});
