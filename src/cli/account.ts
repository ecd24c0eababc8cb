import type { Command } from 'commander';
import { requireAccount } from '../accounts/store.ts';
import { setAccountDisabled } from '../sessions/account-status.ts';
import { addSwitchVerbs } from './switches.ts';

export function addAccountCommand(program: Command): void {
  addSwitchVerbs(program.command('account').description('Disable and enable accounts.'), {
    key: 'email',
    disabling: 'Refuse its sign-ins, end all its sessions and tell their apps.',
    find: requireAccount,
    set: (scope, account, by) => setAccountDisabled(scope, account.id, by),
  });
}
