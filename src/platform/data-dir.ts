import { randomBytes, randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { link, mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Refusal, describeError, errorCode } from './errors.ts';

/** A secret kept in the data dir. It is only ever made for a new store: a fresh one would not open an old store. */
export async function readOrCreateSecret(dataDir: string, name: string, mayCreate: boolean): Promise<string> {
  const file = join(dataDir, name);
  try {
    if (mayCreate && !existsSync(file)) await createOnce(dataDir, file);
    return (await readFile(file, 'utf8')).trim();
  } catch (error) {
    if (errorCode(error) === 'ENOENT' && !mayCreate) {
      throw new Refusal(
        `${file} is missing, and the store does not open without it. Restore it from a backup.`,
      );
    }
    throw new Refusal(`GATEHOUSE_DATA_DIR cannot be used: ${describeError(error)}`);
  }
}

// Linked into place, so that two first starts agree and neither reads a half-written file.
async function createOnce(dataDir: string, file: string): Promise<void> {
  await mkdir(dataDir, { recursive: true, mode: 0o700 });
  const draft = `${file}.${randomUUID()}`;
  await writeFile(draft, `${randomBytes(32).toString('hex')}\n`, { mode: 0o600, flush: true });
  try {
    await link(draft, file);
  } catch (error) {
    if (errorCode(error) !== 'EEXIST') throw error;
  } finally {
    await rm(draft);
  }
}
