import { randomBytes } from 'node:crypto';
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import pg from 'pg';
import { inject } from 'vitest';
import { createLog } from '../../src/platform/log.ts';
import { openPlatform } from '../../src/platform/platform.ts';
import { scopeFor } from '../../src/platform/scope.ts';
import { parseSettings } from '../../src/platform/settings.ts';

/** An empty folder that goes when the run ends. */
export function scratchFolder() {
  return mkdtempSync(join(inject('scratchFolder'), 'suite-'));
}

/** Runs one statement on a connection of its own, and resolves to the rows. */
export async function query(url, text, values) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}

/** The settings of a new, empty store, as environment variables. */
export async function newStore() {
  const name = `test_${randomBytes(8).toString('hex')}`;
  const url = new URL(inject('postgresUrl'));
  await query(url.href, `CREATE DATABASE ${name}`);
  url.pathname = name;
  return {
    DATABASE_URL: url.href,
    GATEHOUSE_SECRET: randomBytes(32).toString('hex'),
    GATEHOUSE_DATA_DIR: scratchFolder(),
  };
}

/** Opens a store in this process, to call features directly. */
export async function openStore(env) {
  const { platform, close } = await openPlatform(parseSettings(env), createLog('silent'), 'server');
  return { scope: await scopeFor(platform, { actor: 'test' }), close };
}
