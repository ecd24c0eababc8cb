import { RateLimiterPostgres, RateLimiterRedis, type RateLimiterRes } from 'rate-limiter-flexible';
import { batchable, deleteBatch, sql, type Database } from './postgres/database.ts';
import type { RedisLink } from './redis.ts';
import type { Vault } from './vault.ts';

export interface Count {
  count: number;
  secondsLeft: number;
}

/** Counts in fixed windows, for throttles. While Redis is away, Postgres counts. Never call it inside a transaction. */
export interface Counters {
  /** Atomic. The first event opens the window. */
  add(key: string, windowSeconds: number): Promise<Count>;
  peek(key: string): Promise<Count>;
}

function toCount(result: RateLimiterRes | null): Count {
  return { count: result?.consumedPoints ?? 0, secondsLeft: Math.ceil((result?.msBeforeNext ?? 0) / 1000) };
}

const PREFIX = 'gatehouse:count';

// Every sign-in reads several counters, which the library would ask for one by one.
const READ = batchable<{ key: string; now: number }, Count>(
  sql`key text, now bigint`,
  (item) => sql`
  SELECT n, points AS count, ceil((expire - now) / 1000.0)::int AS seconds_left
  FROM ${item} JOIN counters ON counters.key = item.key AND expire > now`,
);

export function createCounters(db: Database, redis: RedisLink | undefined, vault: Vault): Counters {
  // Callers compare counts with their own limits, so the library's limit and window go unused.
  const options = { keyPrefix: PREFIX, points: 1, duration: 1 };
  const inPostgres = new RateLimiterPostgres({
    ...options,
    storeClient: db.connection,
    storeType: 'pool',
    tableName: 'counters',
    tableCreated: true,
    clearExpiredByTimeout: false,
  });
  const inRedis = redis && new RateLimiterRedis({ ...options, storeClient: redis.client });
  // Keys hold whatever was typed as an address, which may be a password.
  const nameOf = (key: string): string => vault.mac('counter', key).toString('base64url');

  async function withEarlier(name: string, inRedisNow: RateLimiterRes | null): Promise<Count> {
    // What was counted while Redis was away still counts.
    const [now, earlier = toCount(null)] = [
      toCount(inRedisNow),
      await db.batched(READ, { key: `${PREFIX}:${name}`, now: Date.now() }),
    ];
    return { count: now.count + earlier.count, secondsLeft: Math.max(now.secondsLeft, earlier.secondsLeft) };
  }
  return {
    async add(key, windowSeconds) {
      const [name, window] = [nameOf(key), { customDuration: windowSeconds }];
      const answer = inRedis && (await redis.attempt(() => inRedis.penalty(name, 1, window)));
      return answer ? withEarlier(name, answer) : toCount(await inPostgres.penalty(name, 1, window));
    },
    async peek(key) {
      const name = nameOf(key);
      return withEarlier(name, (inRedis && (await redis.attempt(() => inRedis.get(name)))) ?? null);
    },
  };
}

export function sweepCounters(db: Database): Promise<boolean> {
  return deleteBatch(db, sql`counters`, sql`expire <= ${Date.now()}`);
}
