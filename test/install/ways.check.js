import { execFile } from 'node:child_process';
import { chmodSync, chownSync, mkdirSync, mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { packagePath } from '../../src/platform/paths.ts';
import { expectSignIns } from './journey.js';

const NOBODY = 65_534;
const run = promisify(execFile);

// The machine's own Node, and nothing that `npm run` has added.
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(npm_|INIT_CWD|NODE_ENV|VITE)/.test(name)),
  ),
  PATH: process.env.PATH.split(delimiter)
    .filter((folder) => !folder.includes('node_modules'))
    .join(delimiter),
};
const root = mkdtempSync(join(tmpdir(), 'gatehouse-install-'));
const repository = join(root, 'repository');
const sources = { 'a git URL': `git+${pathToFileURL(repository)}` };

beforeAll(async () => {
  chmodSync(root, 0o755);
  await run('git', ['clone', packagePath(), repository]);
  await run('npm', ['ci'], { cwd: repository, env });
  const { stdout } = await run('npm', ['pack', '--silent'], { cwd: repository, env });
  sources['a tarball'] = join(repository, stdout.trim());
});
afterAll(() => rmSync(root, { recursive: true, force: true }));

test.each(['a tarball', 'a git URL'])('from %s into an empty project', async (source) => {
  const cwd = mkdtempSync(join(root, 'project-'));
  writeFileSync(join(cwd, 'package.json'), '{}');
  await run('npm', ['install', sources[source]], { cwd, env });
  await expectSignIns([join(cwd, 'node_modules', '.bin', 'gatehouse')], { cwd, env });
});

test.each(['a tarball', 'a git URL'])('from %s, globally', async (source) => {
  const [prefix, cwd] = ['prefix-', 'folder-'].map((name) => mkdtempSync(join(root, name)));
  const install = (what) => run('npm', ['install', '--global', '--prefix', prefix, what], { cwd, env });
  if (source === 'a tarball') {
    await install(sources[source]);
  } else {
    await expect(install(sources[source])).rejects.toThrow('Pack it first');
    const { stdout } = await run('npm', ['pack', '--silent', sources[source]], { cwd, env });
    await install(`./${stdout.trim()}`);
  }
  await expectSignIns([join(prefix, 'bin', 'gatehouse')], { cwd, env });
});

const users = process.getuid() === 0 ? [0, NOBODY] : [process.getuid()];

test.each(users)('a clone works for user %i, in a private home with spaces in its path', async (uid) => {
  const home = join(root, `home of ${uid}`);
  const cwd = join(home, 'my gatehouse');
  mkdirSync(home, { mode: 0o700 });
  await run('git', ['clone', repository, cwd]);
  const user = uid === NOBODY && { uid, gid: NOBODY, env: { ...env, HOME: home } };
  if (user) {
    chownSync(home, uid, NOBODY);
    await run('chown', ['-R', `${uid}:${NOBODY}`, cwd]);
  }
  await run('npm', ['ci'], { cwd, env, ...user });
  await expectSignIns([join(cwd, 'bin', 'gatehouse.js')], { cwd, env, ...user });
  expect(statSync(home).mode & 0o777).toBe(0o700);
});
