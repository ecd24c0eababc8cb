import type { Command } from 'commander';
import { requirePasswordChange } from '../accounts/credentials.ts';
import { requireAccount } from '../accounts/store.ts';
import { setAccountDisabled } from '../sessions/account-status.ts';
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
    'require-password-change <email>',
    'Have the person choose a new password at their next sign-in.',
  ).action(async (email: string, options: JsonOption) => {
    await withStore(async (scope) => requirePasswordChange(scope, (await requireAccount(scope, email)).id));
    print(options, { email, must_change_password: true }, [
      `${email} must choose a new password at the next sign-in. To bring that on: gatehouse session revoke --account ${email}`,
    ]);
  });
}
