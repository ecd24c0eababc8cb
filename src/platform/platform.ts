import { createCounters, type Counters } from './counters.ts';
import { readOrCreateSecret } from './data-dir.ts';
import { Refusal, describeError } from './errors.ts';
import { createHashing, type Hashing } from './hashing.ts';
import { loadHooks } from './hooks/load.ts';
import type { Hooks } from './hooks/types.ts';
import { openJobs, type Jobs } from './jobs.ts';
import type { Log } from './log.ts';
import { createMetrics, type Metrics } from './metrics.ts';
import { createPool, databaseOn, sql, type Database } from './postgres/database.ts';
import { hasEmbeddedStore, useEmbeddedPostgres } from './postgres/embedded.ts';
import { migrate } from './postgres/migrate.ts';
import { createRecent, type Recent } from './recent.ts';
import { parseRedisUrl } from './redis-url.ts';
import { connectRedis, type RedisLink } from './redis.ts';
import { createRevised, type Revised } from './revised.ts';
import { createScratch, type Scratch } from './scratch.ts';
import type { Settings } from './settings.ts';
import { createUnfinished, type Unfinished } from './unfinished.ts';
import { openVault, type Vault } from './vault.ts';
import { createViews, type RenderView } from './views.ts';

/** After a failover the old connections may lead nowhere, and would hold the pool for many minutes. */
const SERVER_QUERY_TIMEOUT_MS = 15_000;

export interface Platform {
  settings: Settings;
  log: Log;
  metrics: Metrics;
  /** The operator's. A command has none unless it loads them. */
  hooks: Hooks;
  db: Database;
  redis: RedisLink | undefined;
  vault: Vault;
  scratch: Scratch;
  counters: Counters;
  jobs: Jobs;
  hashing: Hashing;
  unfinished: Unfinished;
  recent: Recent;
  revised: Revised;
  render: RenderView;
}

export interface OpenPlatform {
  platform: Platform;
  /** What opening the store did to it. */
  changes: { migrations: string[]; secretRotated: boolean };
  close(): Promise<void>;
}

async function checkReachable(db: Database, url: string): Promise<void> {
  try {
    await db.query(sql`SELECT 1`);
  } catch (error) {
    const { host, pathname } = new URL(url);
    throw new Refusal(
      `Cannot use the database at ${host}${pathname}: ${describeError(error)}. Check DATABASE_URL.`,
    );
  }
}

/** The database as it is, for work that must neither migrate it nor give it a vault. */
export async function withBareDatabase<T>(
  settings: Settings,
  log: Log,
  work: (db: Database) => Promise<T>,
): Promise<T> {
  const server = settings.DATABASE_URL
    ? { url: settings.DATABASE_URL, release: undefined }
    : await useEmbeddedPostgres(settings.GATEHOUSE_DATA_DIR);
  const pool = createPool(server.url, 2, log);
  try {
    const db = databaseOn(pool);
    await checkReachable(db, server.url);
    return await work(db);
  } finally {
    await pool.end();
    await server.release?.();
  }
}

/** Opens and migrates the store. A `command` leaves Redis and the queue's upkeep to the servers. */
export async function openPlatform(
  settings: Settings,
  log: Log,
  role: 'server' | 'command',
): Promise<OpenPlatform> {
  const closers: (() => unknown)[] = [];
  async function close(): Promise<void> {
    for (const closer of closers.splice(0).reverse()) await closer();
  }

  try {
    const render = createViews(settings.GATEHOUSE_VIEWS_DIR);
    const hooks = role === 'server' ? await loadHooks(settings.GATEHOUSE_HOOKS) : {};
    const dataDir = settings.GATEHOUSE_DATA_DIR;
    const secret =
      settings.GATEHOUSE_SECRET ?? (await readOrCreateSecret(dataDir, 'secret', !hasEmbeddedStore(dataDir)));
    let url = settings.DATABASE_URL;
    if (!url) {
      const embedded = await useEmbeddedPostgres(dataDir, log);
      closers.push(() => embedded.release());
      url = embedded.url;
    }

    const queryTimeout = role === 'server' ? SERVER_QUERY_TIMEOUT_MS : undefined;
    const pool = createPool(url, settings.GATEHOUSE_DATABASE_POOL, log, queryTimeout);
    closers.push(() => pool.end());
    const db = databaseOn(pool, role === 'server' && settings.GATEHOUSE_PREPARED_STATEMENTS);
    await checkReachable(db, url);
    const migrations = await migrate(db, url);
    const { vault, rotated } = await openVault(db, secret, settings.GATEHOUSE_SECRET_PREVIOUS);

    const jobs = await openJobs(db, log, role === 'server');
    closers.push(() => jobs.boss.stop({ graceful: false }));

    const redisTarget =
      role === 'server' && settings.REDIS_URL ? parseRedisUrl(settings.REDIS_URL) : undefined;
    const redis = redisTarget && (await connectRedis(redisTarget, log));
    closers.push(() => redis?.close());

    const scratch = createScratch(db, redis, vault);
    const counters = createCounters(db, redis, vault);
    return {
      platform: {
        settings,
        log,
        metrics: createMetrics(),
        hooks,
        db,
        redis,
        vault,
        scratch,
        counters,
        jobs,
        hashing: createHashing(settings),
        unfinished: createUnfinished(settings),
        recent: createRecent(),
        revised: createRevised(),
        render,
      },
      changes: { migrations, secretRotated: rotated },
      close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}
