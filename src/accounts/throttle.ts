import { networkOf } from '../platform/addresses.ts';
import { MINUTE } from '../platform/duration.ts';
import type { Origin, Scope } from '../platform/scope.ts';

const WINDOW_SECONDS = 15 * MINUTE;

export interface Allowance {
  key: string;
  failures: number;
}

// One IPv6 customer has a whole /64.
export function sourceOf({ address }: Origin): string {
  return address ? networkOf(address, { ipv4: 32, ipv6: 64 }) : 'unknown';
}

/**
 * What a wrong password is charged to. A browser that has signed in to this account before has an allowance
 * of its own, so neither a stranger's guesses nor a noisy office can lock the owner out.
 */
export function allowancesFor(
  { realm, origin, settings }: Scope,
  email: string,
  knownDevice: string | undefined,
): Allowance[] {
  const failures = settings.GATEHOUSE_FAILURES_PER_ACCOUNT;
  if (knownDevice) return [{ key: `password device ${knownDevice}`, failures }];
  return [
    { key: `password account ${realm.id} ${email}`, failures },
    {
      key: `password source ${realm.id} ${sourceOf(origin)}`,
      failures: settings.GATEHOUSE_FAILURES_PER_SOURCE,
    },
  ];
}

/** Seconds until another try is allowed; 0 when it is now. */
export async function secondsToWait({ counters }: Scope, allowances: Allowance[]): Promise<number> {
  const waits = allowances.map(async ({ key, failures }) => {
    const { count, secondsLeft } = await counters.peek(key);
    return count >= failures ? Math.max(1, secondsLeft) : 0;
  });
  return Math.max(...(await Promise.all(waits)));
}

/** Resolves to the seconds to wait if this failure was already beyond an allowance, and otherwise to 0. */
export async function chargeFailure({ counters }: Scope, allowances: Allowance[]): Promise<number> {
  const waits = allowances.map(async ({ key, failures }) => {
    const { count, secondsLeft } = await counters.add(key, WINDOW_SECONDS);
    return count > failures ? Math.max(1, secondsLeft) : 0;
  });
  return Math.max(...(await Promise.all(waits)));
}

/** For forms that mail an address which the caller has not proved. Resolves to the seconds to wait, or to 0. */
export function chargeMailRequest(scope: Scope): Promise<number> {
  const { realm, origin, settings } = scope;
  return chargeFailure(scope, [
    { key: `mail source ${realm.id} ${sourceOf(origin)}`, failures: settings.GATEHOUSE_FAILURES_PER_SOURCE },
  ]);
}
