import { networkOf } from '../platform/addresses.ts';
import { DAY } from '../platform/duration.ts';
import type { Scope } from '../platform/scope.ts';
import { BLANK_DETAILS, createAccount, type Account } from './store.ts';

const SHARE_OF_A_SOURCE = 5;

export interface Registrant {
  email: string;
  name: string | null;
  passwordHash: string;
}

/** What keeps this address from registering without an invitation, if anything. */
export function registrationObstacle({ realm }: Scope, email: string): 'closed' | 'domain' | undefined {
  const { mode, domains } = realm.config.registration;
  if (mode !== 'open') return 'closed';
  return domains.length === 0 || domains.includes(email.split('@')[1] ?? '') ? undefined : 'domain';
}

/** Call it only once the address is proved: until then nothing is stored that could hold it against its owner. */
export function registerAccount(scope: Scope, registrant: Registrant): Promise<Account> {
  return createAccount(scope, { ...BLANK_DETAILS, ...registrant, emailVerified: true }, 'person');
}

/**
 * One source gets only part of the mail that an address may be sent in a day, so that a stranger cannot use it up
 * and keep the owner out. Resolves to the seconds to wait, or to 0.
 */
export async function chargeMailShare(
  { counters, origin, realm }: Scope,
  kind: 'code' | 'reset',
  email: string,
): Promise<number> {
  const source = origin.address && networkOf(origin.address, { ipv4: 32, ipv6: 64 });
  const { count, secondsLeft } = await counters.add(`mail share ${kind} ${realm.id} ${source} ${email}`, DAY);
  return count > SHARE_OF_A_SOURCE ? Math.max(1, secondsLeft) : 0;
}
