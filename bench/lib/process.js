// Starting servers and reading their cost from /proc (Linux only).
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { Connection } from './http.js';

const MS_PER_TICK = 10;
const running = new Set();
process.on('exit', () => running.forEach((child) => child.kill('SIGKILL')));

/** Spawns a server with only the given environment and times it until `readyUrl` answers with JSON. */
export async function launch(command, args, env, readyUrl, options) {
  const began = performance.now();
  const child = spawn(command, args, { env, stdio: ['ignore', 2, 2], ...options });
  await once(child, 'spawn');
  running.add(child);
  const exited = once(child, 'exit').then(() => running.delete(child));
  const stop = async () => {
    child.kill();
    const force = setTimeout(() => child.kill('SIGKILL'), 3000);
    await exited;
    clearTimeout(force);
  };

  const probe = new Connection();
  let failure;
  while (running.has(child) && performance.now() - began < 20_000) {
    try {
      const metadata = await probe.json(readyUrl);
      probe.close();
      return { pid: child.pid, startupMs: performance.now() - began, metadata, stop };
    } catch (error) {
      failure = error;
      await sleep(5);
    }
  }
  await stop();
  throw new Error(`${command} did not become ready`, { cause: failure });
}

const proc = (path) => readFileSync(`/proc/${path}`, 'utf8');
const statFields = (pid) => proc(`${pid}/stat`).split(') ').at(-1).split(' ').map(Number);
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);

export const parentOf = (pid) => statFields(pid)[1];
const childrenOf = (pid) => proc(`${pid}/task/${pid}/children`).split(' ').filter(Boolean);

/** With its children's, for a server that has workers. */
export const rssMiB = (pid) =>
  Number(/VmRSS:\s+(\d+)/.exec(proc(`${pid}/status`))[1]) / 1024 + sum(childrenOf(pid).map(rssMiB));

/** User + system time of all threads of a process and of its children, living or reaped. */
export function cpuMs(pid) {
  try {
    return sum(statFields(pid).slice(11, 15)) * MS_PER_TICK + sum(childrenOf(pid).map(cpuMs));
  } catch (error) {
    if (error.code === 'ENOENT' || error.code === 'ESRCH') return 0;
    throw error;
  }
}

/** Idle + iowait time summed over all cores. */
export const idleMs = () => sum(proc('stat').split(/\s+/, 6).slice(4).map(Number)) * MS_PER_TICK;
