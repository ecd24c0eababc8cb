import { once } from 'node:events';
import type { Cluster, Redis } from 'ioredis';
import { describeError } from './errors.ts';
import type { Log } from './log.ts';
import type { RedisTarget } from './redis-url.ts';

export type RedisClient = Redis | Cluster;

const COMMAND_TIMEOUT_MS = 500;
const REST_AFTER_FAILURE_MS = 2000;

/** Redis as something that may be away: callers always have Postgres to fall back on. */
export interface RedisLink {
  client: RedisClient;
  /** Runs `work`, or resolves to undefined when Redis cannot answer. */
  attempt<T>(work: (client: RedisClient) => Promise<T>): Promise<T | undefined>;
  close(): void;
}

async function createClient(target: RedisTarget): Promise<RedisClient> {
  const { Cluster, Redis } = await import('ioredis');
  const retry = (attempt: number): number => Math.min(attempt * 100, 1000);
  const options = {
    username: target.username,
    password: target.password,
    tls: target.tls ? {} : undefined,
    commandTimeout: COMMAND_TIMEOUT_MS,
    maxRetriesPerRequest: 0,
    // A command that we gave up on must not arrive later, over newer state.
    autoResendUnfulfilledCommands: false,
  };
  if (target.topology === 'cluster') {
    return new Cluster(target.nodes, {
      redisOptions: options,
      enableOfflineQueue: false,
      clusterRetryStrategy: retry,
      maxRedirections: 3,
    });
  }
  const place =
    target.topology === 'sentinel'
      ? {
          sentinels: target.nodes,
          name: target.name,
          sentinelRetryStrategy: retry,
          enableTLSForSentinelMode: target.tls,
          // The connections to the Sentinels inherit neither of these.
          sentinelTLS: options.tls,
          sentinelCommandTimeout: COMMAND_TIMEOUT_MS,
        }
      : target.nodes[0];
  return new Redis({ ...options, ...place, db: target.db, enableOfflineQueue: false, retryStrategy: retry });
}

export async function connectRedis(target: RedisTarget, log: Log): Promise<RedisLink> {
  const client = await createClient(target);
  let restingUntil = 0;
  let isAway = false;
  const noteFailure = (error: unknown): void => {
    if (!isAway)
      log.warn({ cause: describeError(error) }, 'Redis does not answer; Postgres does its work meanwhile');
    isAway = true;
  };
  client.on('error', noteFailure);
  client.on('ready', () => (restingUntil = 0));
  await once(client, 'ready', { signal: AbortSignal.timeout(2000) }).catch(noteFailure);

  return {
    client,
    async attempt(work) {
      if (client.status !== 'ready' || Date.now() < restingUntil) return undefined;
      try {
        const result = await work(client);
        if (isAway) log.info('Redis answers again');
        isAway = false;
        return result;
      } catch (error) {
        // A frozen server would otherwise cost every request a time-out.
        restingUntil = Date.now() + REST_AFTER_FAILURE_MS;
        noteFailure(error);
        return undefined;
      }
    },
    close: () => client.disconnect(),
  };
}
