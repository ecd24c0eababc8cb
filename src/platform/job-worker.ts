import { describeError } from './errors.ts';
import type { Job, JobData, QueueName } from './jobs.ts';
import type { Platform } from './platform.ts';
import { repeat, type Repeater } from './repeat.ts';

const POLL_MS = 500;
const BATCH = 8;
const MOST_AT_ONCE = 128;
const MOST_PER_DESTINATION = 8;

export interface JobHandler<Data extends JobData> {
  /** Throws to have the job tried again. Resolves to `dropped` if it is no longer worth sending. */
  deliver(job: Job<Data>): Promise<void | 'dropped'>;
  /** Hears of the last failure, after which nothing is tried. */
  abandoned(job: Job<Data>, reason: string): Promise<void>;
}

/** Unlike pg-boss's own workers, which wait for a whole batch, this lets every job finish at its own pace. */
export function startWorker<Data extends JobData>(
  { jobs, log, metrics }: Platform,
  queue: QueueName,
  handler: JobHandler<Data>,
): Pick<Repeater, 'stop'> {
  const running = new Map<Promise<void>, string>();

  async function run(job: Job<Data>): Promise<void> {
    let outcome;
    try {
      outcome = (await handler.deliver(job)) ?? 'delivered';
    } catch (error) {
      const reason = describeError(error);
      const isLast = job.retryCount >= job.retryLimit;
      const fields = {
        queue,
        delivery: job.id,
        destination: job.data.destination,
        attempt: job.retryCount + 1,
        reason,
      };
      log[isLast ? 'error' : 'warn'](
        fields,
        isLast ? 'delivery abandoned' : 'delivery failed and will be tried again',
      );
      metrics.deliveries.inc({ queue, outcome: isLast ? 'abandoned' : 'failed' });
      // Given the job and not its id, pg-boss spares a later try that another node has taken over.
      await jobs.boss.fail(queue, job, { reason });
      if (isLast) await handler.abandoned(job, reason);
      return;
    }
    metrics.deliveries.inc({ queue, outcome });
    await jobs.boss.deleteJob(queue, job.id);
  }

  const poller = repeat(log, `the ${queue} queue`, POLL_MS, async () => {
    if (running.size >= MOST_AT_ONCE) return false;
    const busy = Map.groupBy(running.values(), (group) => group);
    const ignoreGroups = [...busy]
      .filter(([, held]) => held.length >= MOST_PER_DESTINATION)
      .map(([group]) => group);
    const batch = await jobs.boss.fetch<Data>(queue, {
      batchSize: BATCH,
      includeMetadata: true,
      ignoreGroups,
    });
    for (const job of batch) {
      const work: Promise<void> = run(job)
        .catch((err: unknown) => log.error({ err, queue, delivery: job.id }, 'could not record a delivery'))
        .finally(() => {
          running.delete(work);
          poller.wake();
        });
      running.set(work, job.groupId ?? '');
    }
    return batch.length === BATCH;
  });
  jobs.added.on(queue, poller.wake);

  return {
    async stop() {
      jobs.added.off(queue, poller.wake);
      await poller.stop();
      await Promise.all(running.keys());
    },
  };
}
