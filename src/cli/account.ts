import type { Command } from 'commander';
import { requirePasswordChange } from '../accounts/credentials.ts';
import { profileSchema } from '../accounts/schema.ts';
import { requireAccount, updateAccount } from '../accounts/store.ts';
import { setAccountDisabled } from '../sessions/account-status.ts';
import { parsedBy } from './arguments.ts';
import { addVerb, print, type JsonOption } from './output.ts';
import { withStore } from './store.ts';
import { addSwitchVerbs } from './switches.ts';

export function addAccountCommand(program: Command): void {
  const noun = program.command('account').description('Manage accounts.');
  addSwitchVerbs(noun, {
    key: 'email',
    disabling: 'Refuse its sign-ins, end all its sessions and tell their apps.',
    find: requireAccount,
    set: (scope, account, by) => setAccountDisabled(scope, account.id, by),
  });

  addVerb(
    noun,
    'confirm-phone <email>',
    "Set or vouch for the person's phone number, which tickets then carry.",
  )
    .argument('<phone>', 'the number that you have checked', parsedBy(profileSchema.shape.phone))
    .action(async (email: string, phone: string, options: JsonOption) => {
      await withStore(async (scope) =>
        updateAccount(scope, (await requireAccount(scope, email)).id, { phone }, 'operator'),
      );
      print(options, { email, phone, phone_confirmed: true }, [
        `${phone} is the confirmed number of ${email}.`,
      ]);
    });

  addVerb(
    noun,
    'require-password-change <email>',
    'Have the person choose a new password at their next sign-in.',
  ).action(async (email: string, options: JsonOption) => {
    await withStore(async (scope) => requirePasswordChange(scope, (await requireAccount(scope, email)).id));
    print(options, { email, must_change_password: true }, [
      `${email} must choose a new password at the next sign-in. To bring that on: gatehouse session revoke --account ${email}`,
    ]);
  });
}
