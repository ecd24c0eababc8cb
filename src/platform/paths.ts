import { basename, dirname, join, resolve } from 'node:path';

const sourceParent = resolve(import.meta.dirname, '..', '..');
// Compiled code stands one level deeper, under dist/.
const packageRoot =
  basename(sourceParent) === 'dist' && import.meta.filename.endsWith('.js')
    ? dirname(sourceParent)
    : sourceParent;

/** A file that ships with the package, wherever it is installed. */
export function packagePath(...segments: string[]): string {
  return join(packageRoot, ...segments);
}
