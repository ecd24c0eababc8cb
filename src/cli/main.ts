import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { Invalid } from '../admin/operation.ts';
import { Refusal, describeError, errorCode } from '../platform/errors.ts';
import { packagePath } from '../platform/paths.ts';
import { isOutage } from '../platform/postgres/database.ts';
import { addAccountCommand } from './account.ts';
import { addAuditCommand } from './audit.ts';
import { addBackupCommands } from './backup.ts';
import { addClientCommand } from './client.ts';
import { addDeliveryCommand } from './delivery.ts';
import { addDemoCommand } from './demo.ts';
import { addDoctorCommand } from './doctor.ts';
import { addExplainCommand } from './explain.ts';
import { addExportCommands } from './export.ts';
import { addImportCommand } from './import.ts';
import { addInvitationCommand } from './invitation.ts';
import { addKeyCommand } from './key.ts';
import { addMigrateCommand } from './migrate.ts';
import { remark } from './output.ts';
import { addRealmCommand } from './realm.ts';
import { addRoleCommand } from './role.ts';
import { addSeedCommand } from './seed.ts';
import { addServeCommand } from './serve.ts';
import { addSessionCommand } from './session.ts';
import { stopWithLauncher } from './signals.ts';
import { addTenantCommand } from './tenant.ts';

const [FAILED, WRONG_USAGE] = [1, 2];

const { version } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8')) as { version: string };
const program = new Command('gatehouse')
  .description('An OAuth2 and OpenID Connect identity provider.')
  .version(version)
  .showHelpAfterError('Add --help for usage.')
  .exitOverride();

const COMMANDS = [
  addServeCommand,
  addDemoCommand,
  addSeedCommand,
  addImportCommand,
  addClientCommand,
  addAccountCommand,
  addInvitationCommand,
  addTenantCommand,
  addRoleCommand,
  addRealmCommand,
  addSessionCommand,
  addKeyCommand,
  addAuditCommand,
  addDeliveryCommand,
  addExplainCommand,
  addDoctorCommand,
  addExportCommands,
  addBackupCommands,
  addMigrateCommand,
];
for (const addCommand of COMMANDS) addCommand(program);

stopWithLauncher();
process.stdout.on('error', (error) => {
  // The reader of a pipe may leave early, as `head` does. A full disk must not pass for a whole export.
  if (errorCode(error) === 'EPIPE' || process.exitCode) return;
  remark(`Cannot write the output: ${describeError(error)}`);
  process.exitCode = FAILED;
});
try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : WRONG_USAGE;
  } else {
    if (error instanceof Invalid) remark(`${error.message}\nNothing was changed.`);
    else if (error instanceof Refusal) remark(error.message);
    else if (isOutage(error)) console.error(`The database stopped answering: ${describeError(error)}`);
    else console.error(error instanceof Error ? error.stack : error);
    process.exitCode = FAILED;
  }
}
