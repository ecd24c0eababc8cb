import { readdirSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { acceptsSecret } from '../../src/clients/secrets.ts';
import { requireClient } from '../../src/clients/store.ts';
import { maintainKeys } from '../../src/keys/rotation.ts';
import { signToken } from '../../src/keys/sign.ts';
import { packagePath } from '../../src/platform/paths.ts';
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
  await maintainKeys(await open(env));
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
  await expect(openStore(env)).rejects.toThrow('GATEHOUSE_SECRET is not the secret of this store');
});
