import { hash, randomBytes } from 'node:crypto';
import { decodeJwt } from 'jose';
import { Browser } from './browser.js';

export const SECRET = 'a-secret-for-the-tests';

/** A seed entry for a client. Its URIs are never contacted: the test browser stops at the redirect. */
export function clientEntry(id, keys = {}) {
  const hasSecret = !['spa', 'native'].includes(keys.kind) && !keys.jwks && !keys.jwks_uri;
  return {
    client_id: id,
    ...(hasSecret && { secret: SECRET }),
    ...(keys.kind !== 'service' && { redirect_uris: [`https://${id}.example.com/callback`] }),
    ...keys,
  };
}

function formOf(fields) {
  return new URLSearchParams(
    Object.entries(fields).flatMap(([name, value]) => [value ?? []].flat().map((item) => [name, item])),
  );
}

/** A relying app that speaks plain HTTP, so that tests can send anything. Parameters set to undefined are left out. */
export class App {
  constructor(server, entry) {
    Object.assign(this, { server, entry, id: entry.client_id, redirectUri: entry.redirect_uris?.[0] });
    this.verifier = randomBytes(32).toString('base64url');
  }

  /** Seeds a client and returns its app. */
  static async register(server, id, keys) {
    const entry = clientEntry(id, keys);
    await server.seed({ clients: [entry] });
    return new App(server, entry);
  }

  authorizationParameters(parameters = {}) {
    return formOf({
      client_id: this.id,
      response_type: 'code',
      redirect_uri: this.redirectUri,
      state: 'the-state',
      code_challenge: hash('sha256', this.verifier, 'base64url'),
      code_challenge_method: 'S256',
      ...parameters,
    });
  }

  /** Sends the browser to the authorization endpoint. Resolves to our page, or to the redirect back to the app. */
  authorize(browser, parameters) {
    return browser.open(`/oauth/authorize?${this.authorizationParameters(parameters)}`);
  }

  /** Any request to a path below the issuer: `{ status, headers, body }`. */
  async call(path, init) {
    const { pathname, search } = new URL(this.server.issuer + path);
    const response = await fetch(this.server.url + pathname + search, init);
    const text = await response.text();
    const isJson = response.headers.get('content-type')?.includes('json');
    return { status: response.status, headers: response.headers, body: isJson ? JSON.parse(text) : text };
  }

  /** A form with the client's credentials in it. */
  post(path, fields, headers) {
    return this.call(path, {
      method: 'POST',
      headers,
      body: formOf({ client_id: this.id, client_secret: this.entry.secret, ...fields }),
    });
  }

  /** Exchanges the code in the redirect that `page` stopped at. */
  exchange(page, fields, headers) {
    const code = page.location?.searchParams.get('code');
    if (!code) throw new Error(`no code (${page.status}): ${page.location ?? page.text}`);
    const grant = {
      grant_type: 'authorization_code',
      code,
      redirect_uri: this.redirectUri,
      code_verifier: this.verifier,
    };
    return this.post('/oauth/token', { ...grant, ...fields }, headers);
  }

  /** An exchange that must succeed: the token response, and the ID token's `claims`. */
  async tokens(page) {
    const { status, body } = await this.exchange(page);
    if (status !== 200) throw new Error(`the exchange failed: ${JSON.stringify(body)}`);
    return { ...body, claims: body.id_token && decodeJwt(body.id_token) };
  }

  /** Starts a sign-in and types the password. Resolves to whatever comes next. */
  async enterPassword(browser, { email, password }, parameters) {
    return (await this.authorize(browser, parameters)).submit({ email, password });
  }

  /** A whole sign-in for an account that needs only its password: the tokens, and the `browser`. */
  async signIn(account, parameters, browser = new Browser(this.server)) {
    return { ...(await this.tokens(await this.enterPassword(browser, account, parameters))), browser };
  }

  refresh(refresh_token, fields, headers) {
    return this.post('/oauth/token', { grant_type: 'refresh_token', refresh_token, ...fields }, headers);
  }

  userinfo(token, headers) {
    return this.call('/oauth/userinfo', { headers: { authorization: `Bearer ${token}`, ...headers } });
  }

  async introspect(token) {
    return (await this.post('/oauth/introspect', { token })).body;
  }

  revoke(token) {
    return this.post('/oauth/revoke', { token });
  }
}

/** The parameters that the browser takes back to the app. */
export function answerOf(page) {
  if (!page.location) throw new Error(`no redirect (${page.status}): ${page.text}`);
  return Object.fromEntries(page.location.searchParams);
}
