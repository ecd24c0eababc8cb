import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { afterAll } from 'vitest';
import { listen } from '../../src/platform/ports.ts';
import { App } from '../support/app.js';

/**
 * Somewhere for a real browser to land. It is on 127.0.0.1, another site than the issuer's localhost,
 * so that SameSite applies as it does in production. `/onward` redirects to yet another origin.
 */
export async function siteForFile(gatehouse) {
  const posted = [];
  const server = createServer(async (request, response) => {
    if (request.method === 'POST') posted.push(new URLSearchParams(await text(request)));
    if (request.url.startsWith('/onward')) response.writeHead(302, { location: elsewhere }).end();
    else response.writeHead(200, { 'content-type': 'text/html' }).end('<h1>The app</h1>');
  });
  await listen(server, 0, '127.0.0.1');
  afterAll(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${server.address().port}`;
  const elsewhere = `http://localhost:${server.address().port}/elsewhere`;

  return {
    url,
    elsewhere,
    posted,
    register: (id, keys) => App.register(gatehouse, id, { redirect_uris: [`${url}/callback`], ...keys }),
  };
}

export function authorizeUrl(app, parameters) {
  return `${app.server.issuer}/oauth/authorize?${app.authorizationParameters(parameters)}`;
}

/** Waits for the browser to reach the app, and exchanges the code that it brought. */
export async function claimsAt(app, page) {
  await page.waitForURL(`${app.redirectUri}?**`);
  return (await app.tokens({ location: new URL(page.url()) })).claims;
}
