import { setTimeout as sleep } from 'node:timers/promises';

const MAX_OPS = 2_000_000;
const SAMPLE_SIZE = 100;

/**
 * Closed-loop load: each of `operations` (async, throws on failure) runs back to back.
 * Only successes that finish inside the measured window count; failures count from the start.
 * `meters` maps names to cumulative counters; `used` is their increase over the window.
 */
export async function drive(operations, { warmupMs, durationMs, meters }) {
  const latencies = [];
  const sample = [];
  const errors = { count: 0, first: undefined };
  let phase = 'warm-up';
  let budget = MAX_OPS;

  const loops = operations.map(async (operation) => {
    while (phase !== 'done' && budget-- > 0) {
      const began = performance.now();
      try {
        const result = await operation();
        if (phase !== 'measure') continue;
        const seen = latencies.push(performance.now() - began);
        const slot = seen <= SAMPLE_SIZE ? seen - 1 : Math.floor(Math.random() * seen);
        if (slot < SAMPLE_SIZE) sample[slot] = result;
      } catch (error) {
        errors.count++;
        errors.first ??= error.message;
        await sleep(10);
      }
    }
  });

  await sleep(warmupMs);
  const before = Object.entries(meters).map(([name, read]) => [name, read()]);
  const began = performance.now();
  phase = 'measure';
  await sleep(durationMs);
  phase = 'done';
  const elapsedMs = performance.now() - began;
  const used = Object.fromEntries(before.map(([name, value]) => [name, meters[name]() - value]));
  await Promise.all(loops);

  latencies.sort((a, b) => a - b);
  const percentile = (p) => latencies[Math.ceil(latencies.length * p) - 1];
  return {
    ops: latencies.length,
    elapsedMs,
    p50: percentile(0.5),
    p99: percentile(0.99),
    errors,
    sample,
    used,
  };
}
