import type pg from 'pg';
import { RateLimiterPostgres, RateLimiterRedis, type RateLimiterRes } from 'rate-limiter-flexible';
import { deleteBatch, sql, type Database } from './postgres/database.ts';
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

export function createCounters(pool: pg.Pool, redis: RedisLink | undefined, vault: Vault): Counters {
  // Callers compare counts with their own limits, so the library's limit and window go unused.
  const options = { keyPrefix: 'gatehouse:count', points: 1, duration: 1 };
  const inPostgres = new RateLimiterPostgres({
    ...options,
    storeClient: pool,
    storeType: 'pool',
    tableName: 'counters',
    tableCreated: true,
    clearExpiredByTimeout: false,
  });
  const inRedis = redis && new RateLimiterRedis({ ...options, storeClient: redis.client });
  // Keys hold whatever was typed as an address, which may be a password.
  const nameOf = (key: string): string => vault.mac('counter', key).toString('base64url');

  async function ask(
    key: string,
    call: (store: RateLimiterPostgres | RateLimiterRedis) => Promise<RateLimiterRes | null>,
  ): Promise<Count> {
    const answer = inRedis && (await redis.attempt(() => call(inRedis)));
    if (answer === undefined) return toCount(await call(inPostgres));
    // What was counted while Redis was away still counts.
    const [now, earlier] = [toCount(answer), toCount(await inPostgres.get(nameOf(key)))];
    return { count: now.count + earlier.count, secondsLeft: Math.max(now.secondsLeft, earlier.secondsLeft) };
  }
  return {
    add: (key, windowSeconds) =>
      ask(key, (store) => store.penalty(nameOf(key), 1, { customDuration: windowSeconds })),
    peek: (key) => ask(key, (store) => store.get(nameOf(key))),
  };
}

export function sweepCounters(db: Database): Promise<boolean> {
  return deleteBatch(db, sql`counters`, sql`expire <= ${Date.now()}`);
}
