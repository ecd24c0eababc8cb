import { readFileSync, readdirSync } from 'node:fs';
import { decodeJwt } from 'jose';
import { expect, onTestFinished, test } from 'vitest';
import { packagePath } from '../../src/platform/paths.ts';
import { App } from '../support/app.js';
import { Browser } from '../support/browser.js';
import { gatehouseJson } from '../support/cli.js';
import { startGatehouse } from '../support/server.js';
import { newStore } from '../support/store.js';
import { totp } from '../support/totp.js';

const fixture = (...names) => packagePath('test', 'fixtures', ...names);
const backups = readdirSync(fixture()).filter((name) => name.endsWith('.backup'));

test('this version has its fixture: node test/fixtures/make-release-store.js', () => {
  const { version } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8'));
  expect(backups).toContain(`store-${version}.backup`);
});

test.for(backups)(
  '%s opens, and its password, factor, session, client secret and refresh token work',
  async (name) => {
    const known = JSON.parse(readFileSync(fixture(name.replace(/backup$/, 'json')), 'utf8'));
    const { sub, sid, account } = known;
    const env = { ...(await newStore()), ...known.settings };
    await gatehouseJson(['restore', fixture(name)], env);
    const server = await startGatehouse(env);
    onTestFinished(server.stop);
    const app = new App(server, known.client);
    const person = { sub, tenant: 'acme', roles: ['Editor'] };

    const oldBrowser = new Browser(server, { headers: { cookie: known.cookie } });
    expect((await app.tokens(await app.authorize(oldBrowser, { prompt: 'none' }))).claims).toMatchObject({
      ...person,
      sid,
    });
    expect(decodeJwt((await app.refresh(known.refresh_token)).body.id_token)).toMatchObject({
      ...person,
      sid,
    });
    const codePage = await app.enterPassword(new Browser(server), account);
    expect(
      (await app.tokens(await codePage.submit({ code: totp(account.totp_secret) }))).claims,
    ).toMatchObject(person);
  },
);
