import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { Refusal, describeError } from '../platform/errors.ts';
import { packagePath } from '../platform/paths.ts';
import { isOutage } from '../platform/postgres/database.ts';
import { addSeedCommand } from './seed.ts';
import { addServeCommand } from './serve.ts';
import { stopWithLauncher } from './signals.ts';

const [FAILED, WRONG_USAGE] = [1, 2];

const { version } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8')) as { version: string };
const program = new Command('gatehouse')
  .description('An OAuth2 and OpenID Connect identity provider.')
  .version(version)
  .showHelpAfterError('Add --help for usage.')
  .exitOverride();

for (const addCommand of [addServeCommand, addSeedCommand]) addCommand(program);

stopWithLauncher();
// The reader of a pipe may leave early, as `head` does.
process.stdout.on('error', () => undefined);
try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : WRONG_USAGE;
  } else {
    if (error instanceof Refusal) console.error(error.message);
    else if (isOutage(error)) console.error(`The database stopped answering: ${describeError(error)}`);
    else console.error(error instanceof Error ? error.stack : error);
    process.exitCode = FAILED;
  }
}
