import { markAccountDisabled } from '../accounts/store.ts';
import { audit } from '../audit/events.ts';
import type { Author } from '../platform/fields.ts';
import { transaction, type Scope } from '../platform/scope.ts';
import { endSessions } from './end.ts';

/** Null switches the account on again, and brings no session back. Resolves to the number of sessions ended. */
export function setAccountDisabled(scope: Scope, accountId: string, by: Author | null): Promise<number> {
  return transaction(scope, async (tx) => {
    await markAccountDisabled(tx, accountId, by);
    await audit(tx, { type: by ? 'account.disabled' : 'account.enabled', accountId });
    return by ? (await endSessions(tx, { accountId }, 'account_disabled')).length : 0;
  });
}
