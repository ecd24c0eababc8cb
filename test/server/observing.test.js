import { describe, expect, test } from 'vitest';
import { App } from '../support/app.js';
import { Browser } from '../support/browser.js';
import { serverForFile } from '../support/server.js';

const TOKEN = 'a-token-for-the-metrics';
const server = await serverForFile(undefined, { GATEHOUSE_METRICS_TOKEN: TOKEN });
const proxied = await serverForFile(undefined, {
  ...server.env,
  PORT: undefined,
  GATEHOUSE_METRICS_TOKEN: undefined,
  GATEHOUSE_ISSUER: 'https://example.com/sso',
});
const blog = await App.register(server, 'blog');

const scrape = (authorization) => blog.call('/metrics', { headers: authorization && { authorization } });
const linesOf = ({ logs }, { headers }) =>
  logs.filter((line) => line.request_id === headers.get('x-request-id'));

test('a request has one id in its answer, its log line and its audit event', async () => {
  const form = await blog.authorize(new Browser(server));
  const headers = { 'x-request-id': 'chosen-by-the-caller', 'x-forwarded-for': '203.0.113.7' };
  const refused = await form.submit({ email: 'nobody@example.com', password: 'wrong' }, { headers });
  const id = refused.headers.get('x-request-id');

  expect(id).toMatch(/^[0-9a-f-]{36}$/);
  expect(linesOf(server, refused)).toMatchObject([
    {
      level: 'info',
      time: expect.stringMatching(/^\d{4}-.*Z$/),
      method: 'POST',
      route: '/interaction/:uid/:action',
      status: refused.status,
      address: '127.0.0.1',
    },
  ]);
  expect(await server.events({ request_id: id })).toMatchObject([
    { type: 'signin.refused', reason: 'unknown_account', address: '127.0.0.1' },
  ]);
});

test('a fault is logged with its request id, and the caller learns nothing of it', async () => {
  await server.sql('ALTER TABLE access_tokens RENAME TO mislaid');
  const answer = await blog.userinfo('any-token');
  await server.sql('ALTER TABLE mislaid RENAME TO access_tokens');
  expect(answer).toMatchObject({ status: 500, body: { error: 'server_error' } });
  expect(JSON.stringify(answer.body)).not.toContain('access_tokens');
  expect(linesOf(server, answer)[0]).toMatchObject({ level: 'error', err: { code: '42P01' } });
});

describe('/metrics', () => {
  test.for([undefined, TOKEN, 'Bearer ', `Bearer ${TOKEN}x`])(
    'refuses the authorization %j',
    async (sent) => {
      const { status, headers, body } = await scrape(sent);
      expect([status, headers.get('www-authenticate')]).toEqual([401, 'Bearer']);
      expect(body).toBe('Send GATEHOUSE_METRICS_TOKEN as a Bearer token.\n');
    },
  );

  test('does not exist without a token to guard it', async () => {
    const headers = { authorization: 'Bearer undefined' };
    for (const path of ['/metrics', '/sso/metrics'])
      expect((await fetch(proxied.url + path, { headers })).status).toBe(404);
  });

  test('counts requests by route and events by type', async () => {
    await blog.signIn(await server.addAccount());
    await blog.call('/made-up-path');
    const { headers, body } = await scrape(`Bearer ${TOKEN}`);
    expect(headers.get('content-type')).toBe('text/plain; version=0.0.4; charset=utf-8');
    expect(body).toContain('_seconds_count{route="/oauth/token",method="POST",status="200"} 1\n');
    expect(body).toContain('_seconds_count{route="unknown",method="GET",status="404"} 1\n');
    expect(body).toContain('gatehouse_audit_events_total{type="signin.succeeded",reason=""} 1\n');
    expect(body).toMatch(/^process_resident_memory_bytes \d+$/m);
  });
});

test.for(['', '/sso'])('probes answer at "%s/", and stay out of the usual log', async (base) => {
  const expected = { healthz: { status: 'ok' }, readyz: { status: 'ok', database: 'ok' } };
  for (const [probe, body] of Object.entries(expected)) {
    const response = await fetch(`${proxied.url}${base}/${probe}`);
    expect([response.status, await response.json()]).toEqual([200, body]);
    expect(linesOf(proxied, response)).toMatchObject([{ level: 'debug', route: `/${probe}` }]);
  }
});

test('behind a proxy, URLs and cookies follow the issuer and not the connection', async () => {
  const app = new App(proxied, blog.entry);
  const { body, headers } = await app.call('/.well-known/openid-configuration', {
    headers: { 'x-forwarded-host': 'other.example.com' },
  });
  expect(body.token_endpoint).toBe('https://example.com/sso/oauth/token');
  expect(headers.get('strict-transport-security')).toBe('max-age=31536000');
  const { browser } = await app.signIn(await server.addAccount());
  expect(await browser.cookie('.session')).toMatchObject({ secure: true, path: '/sso' });
  expect((await fetch(`${proxied.url}/oauth/jwks`)).status).toBe(404);
});
