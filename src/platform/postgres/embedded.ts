import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { readOrCreateSecret } from '../data-dir.ts';
import { Refusal, describeError } from '../errors.ts';
import { freePort } from '../ports.ts';
import { SUPERUSER, createCluster, runningPort, startCluster, stopCluster } from './embedded-cluster.ts';

const USERS_LOCK = 4400;
const PATIENCE_MS = 30_000;
const START_TRIES = 3;

export interface EmbeddedPostgres {
  url: string;
  /** Stops the server, unless another Gatehouse process still uses it. */
  release(): Promise<void>;
}

export function hasEmbeddedStore(dataDir: string): boolean {
  return existsSync(join(dataDir, 'postgres'));
}

/** Every process that uses the server holds a shared lock in it, so the last one to leave can tell. */
async function takeLease(url: string): Promise<pg.Client> {
  const lease = new pg.Client({ connectionString: url, connectionTimeoutMillis: 2000 });
  lease.on('error', () => undefined);
  try {
    await lease.connect();
    await lease.query('SELECT pg_advisory_lock_shared($1)', [USERS_LOCK]);
    return lease;
  } catch (error) {
    await lease.end();
    throw error;
  }
}

/** Joins the PostgreSQL in the data dir, first creating and starting it if need be. */
export async function useEmbeddedPostgres(dataDir: string): Promise<EmbeddedPostgres> {
  const cluster = join(dataDir, 'postgres');
  const isNew = !hasEmbeddedStore(dataDir);
  const password = await readOrCreateSecret(dataDir, 'postgres-password', isNew);
  if (isNew) await createCluster(cluster, password);
  const urlFor = (port: number): string =>
    `postgres://${SUPERUSER}:${password}@127.0.0.1:${port}/postgres?sslmode=disable`;

  // Another process may be starting or stopping the server at this moment, hence the loop.
  const deadline = Date.now() + PATIENCE_MS;
  let failedStarts = 0;
  for (;;) {
    let failure: string | undefined;
    const port = await runningPort(cluster);
    if (port) {
      try {
        const lease = await takeLease(urlFor(port));
        return { url: urlFor(port), release: () => release(lease, cluster) };
      } catch (error) {
        failure = describeError(error);
      }
    } else {
      failure = await startCluster(cluster, await freePort());
      if (failure) failedStarts += 1;
    }
    if (failedStarts >= START_TRIES || Date.now() > deadline) {
      throw new Refusal(
        `The embedded PostgreSQL in ${cluster} does not start: ${failure ?? 'it stops at once'}`,
      );
    }
    if (failure) await sleep(100);
  }
}

async function release(lease: pg.Client, cluster: string): Promise<void> {
  try {
    // In two steps, or two processes that leave together would each wait for the other.
    await lease.query('SELECT pg_advisory_unlock_shared($1)', [USERS_LOCK]);
    const { rows } = await lease.query<{ last: boolean }>('SELECT pg_try_advisory_lock($1) AS last', [
      USERS_LOCK,
    ]);
    if (rows[0]?.last) await stopCluster(cluster);
  } catch {
    // The server is gone already.
  } finally {
    await lease.end();
  }
}
