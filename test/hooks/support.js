import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeEach } from 'vitest';
import { serverForFile } from '../support/server.js';
import { scratchFolder } from '../support/store.js';

export const FAILED = 'Your sign-in could not be checked, so it was not let through. Try again shortly.';

export function moduleFile(name, source) {
  const file = join(scratchFolder(), name);
  writeFileSync(file, source);
  return file;
}

/** A server whose module hands each call on to whatever the running test has put in `hooks`. */
export async function serverWithHooks(seed, settings) {
  const file = moduleFile(
    'hooks.mjs',
    `import { hooks } from './current.mjs';
    export const checkCredentials = (given) => hooks.checkCredentials?.(given);
    export const refuseSignIn = (given) => hooks.refuseSignIn?.(given);
    export const addClaims = (given) => hooks.addClaims?.(given);`,
  );
  const current = join(file, '..', 'current.mjs');
  writeFileSync(current, 'export const hooks = {};');
  const { hooks } = await import(pathToFileURL(current).href);
  beforeEach(() => Object.keys(hooks).forEach((name) => delete hooks[name]));
  const server = await serverForFile(seed, {
    GATEHOUSE_HOOKS: file,
    GATEHOUSE_HOOK_TIMEOUT: '1s',
    ...settings,
  });
  return { server, hooks };
}
