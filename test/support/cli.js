import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { packagePath } from '../../src/platform/paths.ts';

/** `output` grows as the child prints; `exited` resolves to the status and all output. */
export function watch(child) {
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) {
    child[stream].setEncoding('utf8').on('data', (text) => (output[stream] += text));
  }
  const exited = once(child, 'close').then(([status, signal]) => ({ status, signal, ...output }));
  return { child, output, exited };
}

/** Starts the real command with only the given settings, in the data dir unless `cwd` says otherwise. */
export function spawnGatehouse(
  args,
  env,
  { cwd = env.GATEHOUSE_DATA_DIR, node = process.execPath, ...options } = {},
) {
  const child = spawn(node, [packagePath('bin', 'gatehouse.js'), ...args], {
    cwd,
    env: { PATH: process.env.PATH, ...env },
    ...options,
  });
  return watch(child);
}

/** Runs a command to its end: `{ status, stdout, stderr }`. */
export function gatehouse(args, env, { input = '', ...options } = {}) {
  const { child, exited } = spawnGatehouse(args, env, options);
  child.stdin.end(input);
  return exited;
}

/** Runs a command with `--json` that must succeed, and parses what it prints. */
export async function gatehouseJson(args, env, options) {
  const { status, stdout, stderr } = await gatehouse([...args, '--json'], env, options);
  if (status !== 0) throw new Error(`gatehouse ${args.join(' ')} ended with ${status}: ${stderr}`);
  return JSON.parse(stdout);
}
