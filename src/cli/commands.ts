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
import { addRealmCommand } from './realm.ts';
import { addRoleCommand } from './role.ts';
import { addSeedCommand } from './seed.ts';
import { addSessionCommand } from './session.ts';
import { addTenantCommand } from './tenant.ts';

/** All but `serve`, in the order of the help. */
export const COMMANDS = [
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
