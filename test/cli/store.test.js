import { readdirSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { generateWebhookSecret, listWebhooks } from '../../src/audit/webhooks.ts';
import { acceptsSecret } from '../../src/clients/secrets.ts';
import { requireClient } from '../../src/clients/store.ts';
import { maintainKeys } from '../../src/keys/rotation.ts';
import { signToken } from '../../src/keys/sign.ts';
import { packagePath } from '../../src/platform/paths.ts';
import { applySeed, seedFromObject } from '../../src/seeding/seed.ts';
import { listUpstreams, secretOf } from '../../src/upstreams/store.ts';
import { gatehouse, gatehouseJson } from '../support/cli.js';
import { newStore, openStore, query } from '../support/store.js';
import { refused } from './support.js';

async function open(env) {
  const { scope, close } = await openStore(env);
  onTestFinished(close);
  return scope;
}

test('migrate applies each migration once', async () => {
  const env = await newStore();
  const shipped = readdirSync(packagePath('migrations')).map((file) => file.replace('.sql', ''));
  expect(await gatehouseJson(['migrate'], env)).toEqual({ applied: shipped });
  expect((await gatehouse(['migrate'], env)).stdout).toBe('The schema is up to date.\n');
});

test('a wrong GATEHOUSE_SECRET destroys nothing, and a rotated one opens all that the old one did', async () => {
  const env = await newStore();
  const { secret } = await gatehouseJson(['client', 'add', 'job', '--kind', 'service'], env);
  const old = await open(env);
  await maintainKeys(old);
  const webhook = {
    name: 'crm',
    url: 'http://127.0.0.1:9/',
    events: ['role'],
    secret: generateWebhookSecret(),
  };
  const upstream = { id: 'github', kind: 'github', client_id: 'ours', secret: 'theirs' };
  await applySeed(
    old,
    await seedFromObject({ webhooks: [webhook], upstreams: [upstream] }, {}, old.settings),
    {},
  );
  const vault = () => query(env.DATABASE_URL, 'SELECT * FROM vault');
  const before = await vault();

  const next = { ...env, GATEHOUSE_SECRET: 'n'.repeat(32) };
  expect(await gatehouse(['key', 'rotate'], next)).toEqual(
    refused(
      'GATEHOUSE_SECRET is not the secret of this store, and nothing was changed. Set the right one or, to rotate it, put the old one in GATEHOUSE_SECRET_PREVIOUS.',
    ),
  );
  expect(await vault()).toEqual(before);

  const both = { ...next, GATEHOUSE_SECRET_PREVIOUS: env.GATEHOUSE_SECRET };
  expect(await gatehouseJson(['audit', 'list', '--type', 'secret'], both)).toMatchObject([
    { type: 'secret.rotated' },
  ]);
  const scope = await open(next);
  expect(acceptsSecret(scope, await requireClient(scope, 'job'), secret)).toBe(true);
  expect((await signToken(scope, 'RS256', 'JWT', {})).split('.')).toHaveLength(3);
  expect(await listWebhooks(scope)).toEqual([webhook]);
  expect(secretOf(scope, (await listUpstreams(scope))[0])).toBe(upstream.secret);
  await expect(openStore(env)).rejects.toThrow('GATEHOUSE_SECRET is not the secret of this store');
});
