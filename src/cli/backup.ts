import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Command } from 'commander';
import { backUp, type Summary } from '../backup/backup.ts';
import { checkBackup, restore } from '../backup/restore.ts';
import { readOrCreateSecret } from '../platform/data-dir.ts';
import { Refusal } from '../platform/errors.ts';
import { createLog } from '../platform/log.ts';
import { withBareDatabase } from '../platform/platform.ts';
import { hasEmbeddedStore } from '../platform/postgres/embedded.ts';
import { parseSettings, readEnvironment, type Settings } from '../platform/settings.ts';
import { typedInFolder } from './arguments.ts';
import { addStoreVerb, counted, print, remark, snakeKeys, type VerbOptions } from './output.ts';
import { operatorActor, watchForInterruption } from './store.ts';

function extent({ rows, tables, takenAt }: Summary): string {
  return `${counted(rows, 'row')} of ${counted(tables, 'table')}, as of ${takenAt}`;
}

function secretFile({ GATEHOUSE_DATA_DIR }: Settings): string {
  return join(GATEHOUSE_DATA_DIR, 'secret');
}

async function backUpTo(file: string, options: VerbOptions): Promise<void> {
  const settings = parseSettings(readEnvironment());
  if (!settings.DATABASE_URL && !hasEmbeddedStore(settings.GATEHOUSE_DATA_DIR))
    throw new Refusal(
      `There is no store in ${settings.GATEHOUSE_DATA_DIR}. Set GATEHOUSE_DATA_DIR or DATABASE_URL.`,
    );
  const path = resolve(typedInFolder(), file);
  const stopIfInterrupted = watchForInterruption();
  const summary = await withBareDatabase(settings, createLog('warn', process.stderr), (db) =>
    backUp(db, path, stopIfInterrupted),
  );

  print(options, { file: path, ...snakeKeys(summary) }, [`Wrote ${path}: ${extent(summary)}.`]);
  const secret = settings.GATEHOUSE_SECRET ? 'GATEHOUSE_SECRET' : `the file ${secretFile(settings)}`;
  remark(
    `The backup holds no copy of ${secret}, and cannot be restored without it. Keep it safe, apart from the backup.`,
  );
}

async function restoreFrom(file: string, options: VerbOptions): Promise<void> {
  const settings = parseSettings(readEnvironment());
  const { GATEHOUSE_SECRET, GATEHOUSE_SECRET_PREVIOUS, GATEHOUSE_DATA_DIR } = settings;
  let secret = GATEHOUSE_SECRET;
  if (!secret && existsSync(secretFile(settings)))
    secret = await readOrCreateSecret(GATEHOUSE_DATA_DIR, 'secret', false);
  const backup = await checkBackup(
    resolve(typedInFolder(), file),
    secret ? [secret, GATEHOUSE_SECRET_PREVIOUS] : [],
  );

  const run = {
    actor: operatorActor(),
    log: createLog('warn', process.stderr),
    beforeStep: watchForInterruption(),
  };
  const result = await withBareDatabase(settings, run.log, (db) => restore(db, backup, run));
  print(options, { ...snakeKeys(result), applied: backup.pending }, [
    `Restored ${extent(result)}.`,
    ...backup.pending.map((name) => `Applied ${name}.`),
  ]);
  if (result.skipped.length > 0)
    remark(`Left out, since they are not Gatehouse's tables: ${result.skipped.join(', ')}.`);
  if (GATEHOUSE_SECRET && !settings.DATABASE_URL)
    remark(`Keep GATEHOUSE_SECRET set, or put it into the file ${secretFile(settings)}.`);
}

export function addBackupCommands(program: Command): void {
  addStoreVerb(
    program,
    'backup <file>',
    'Write the whole store to a new file, even while it is served.',
  ).action(backUpTo);
  addStoreVerb(program, 'restore <file>', 'Fill an empty store from a backup, wholly or not at all.').action(
    restoreFrom,
  );
}
