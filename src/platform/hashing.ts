import { availableParallelism } from 'node:os';
import type { Settings } from './settings.ts';
import { RequestFailure } from './web/failure.ts';

/** Runs password hashing a few at a time, and refuses with a 503 when too many are waiting. */
export type Hashing = <T>(work: () => Promise<T>) => Promise<T>;

/** Hashing shares libuv's threads with the signing of tokens, which must never queue behind it. */
const THREADS_LEFT_FREE = 2;

export function createHashing({ GATEHOUSE_WORKERS, GATEHOUSE_PASSWORD_QUEUE }: Settings): Hashing {
  const threads = (Number(process.env.UV_THREADPOOL_SIZE) || 4) - THREADS_LEFT_FREE;
  let free = Math.max(1, Math.min(threads, Math.ceil(availableParallelism() / GATEHOUSE_WORKERS)));
  const waiting: (() => void)[] = [];

  return async (work) => {
    if (free > 0) free -= 1;
    else if (waiting.length >= GATEHOUSE_PASSWORD_QUEUE) throw new RequestFailure(503, 'error.busy');
    else await new Promise<void>((resolve) => waiting.push(resolve));
    try {
      return await work();
    } finally {
      const next = waiting.shift();
      if (next) next();
      else free += 1;
    }
  };
}
