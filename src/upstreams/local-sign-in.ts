import type { Account } from '../accounts/store.ts';
import { audit } from '../audit/events.ts';
import type { Scope } from '../platform/scope.ts';
import { listIdentities } from './identities.ts';
import type { Upstream } from './store.ts';

/*
 * An upstream does not tell us when it off-boards someone, so `local_sign_in` keeps a linked account from
 * gaining a way in that would outlive it. Each function resolves to the upstream that objects, if one does.
 */

async function linkedWith(
  scope: Scope,
  accountId: string,
  ...policies: Upstream['config']['local_sign_in'][]
): Promise<Upstream[]> {
  const identities = await listIdentities(scope, accountId);
  return identities
    .map(({ upstream }) => upstream)
    .filter(({ config }) => policies.includes(config.local_sign_in));
}

export async function barsReset(scope: Scope, accountId: string): Promise<Upstream | undefined> {
  return (await linkedWith(scope, accountId, 'never', 'existing'))[0];
}

/** Using or setting a password, signing in with a passkey alone, and linking another upstream. */
export async function barsOwnWayIn(
  scope: Scope,
  { id, hasPassword }: Pick<Account, 'id' | 'hasPassword'>,
): Promise<Upstream | undefined> {
  return hasPassword ? (await linkedWith(scope, id, 'never'))[0] : barsReset(scope, id);
}

export async function barsUpstream(
  scope: Scope,
  accountId: string,
  used: Upstream,
): Promise<Upstream | undefined> {
  return used.config.local_sign_in === 'never' ? undefined : (await linkedWith(scope, accountId, 'never'))[0];
}

export function auditBarred(
  scope: Scope,
  by: Upstream,
  accountId: string,
  clientId: string | undefined,
): Promise<void> {
  const details = { upstream: by.id };
  return audit(scope, { type: 'signin.refused', reason: 'upstream_required', accountId, clientId, details });
}
