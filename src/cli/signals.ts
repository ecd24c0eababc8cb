import type { Settings } from '../platform/settings.ts';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/**
 * Resolves at the first signal to stop. Later ones are ignored: a terminal, npm and the launcher
 * each pass the same Ctrl-C on.
 */
export function stopRequested(): Promise<void> {
  return new Promise((resolve) => {
    for (const signal of STOP_SIGNALS) process.on(signal, () => resolve());
  });
}

/** When the launcher that handed over to this Node is killed, stop as if asked to. */
export function stopWithLauncher(): void {
  if (!process.channel) return;
  process.once('disconnect', () => process.kill(process.pid, 'SIGTERM'));
  process.channel.unref();
}

/** For when the work is done: the operator's hooks may hold connections that would keep the process alive. */
export function exitDespiteHooks({ GATEHOUSE_HOOKS }: Settings): void {
  if (GATEHOUSE_HOOKS) setTimeout(() => process.stdout.write('', () => process.exit()), 200).unref();
}
