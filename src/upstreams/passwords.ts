import { checkPassword, type PasswordAttempt, type PasswordResult } from '../accounts/check-password.ts';
import { normalizeEmail } from '../accounts/email.ts';
import { findAccountsById } from '../accounts/store.ts';
import { chargeFailure, secondsToWait } from '../accounts/throttle.ts';
import type { Scope } from '../platform/scope.ts';
import { domainOf, type Assertion } from './assertion.ts';
import { UpstreamFailure, logFailure } from './failure.ts';
import { listIdentities } from './identities.ts';
import { auditBarred, barsOwnWayIn } from './local-sign-in.ts';
import { recognise, type Recognition } from './recognise.ts';
import { isDirectory, listUpstreams, type Upstream } from './store.ts';

export interface Vouched {
  upstream: Upstream;
  assertion: Assertion;
}

export interface DirectoryResult {
  /** Of the account's own password, and of the throttles. */
  result: PasswordResult;
  vouched?: Vouched;
  /** A directory that should have been asked, and did not answer. */
  unavailable?: Upstream;
}

async function askDirectory(
  scope: Scope,
  upstream: Upstream,
  email: string,
  password: string,
): Promise<Assertion | undefined> {
  // Loaded at first use: most nodes never need the library.
  const { withEntry } = await import('./protocols/ldap.ts');
  return withEntry(scope, upstream, email, async (entry) => {
    const { subject, email: ownEmail } = entry.assertion;
    // A directory matches loosely, and each alias or spelling would bring an allowance of its own.
    const key = `password entry ${scope.realm.id} ${upstream.id} ${subject}`;
    const allowance = [{ key, failures: scope.settings.GATEHOUSE_FAILURES_PER_ACCOUNT }];
    if (ownEmail !== email && (await secondsToWait(scope, allowance)) > 0) return undefined;
    if (await entry.hasPassword(password)) return entry.assertion;
    await chargeFailure(scope, allowance);
    return undefined;
  });
}

/** Checks a password here and at the chosen directories, as one throttled and audited attempt. */
export async function checkWithDirectories(
  scope: Scope,
  attempt: PasswordAttempt,
  choose: (email: string, rightFor: string | undefined) => Promise<Upstream[]> | Upstream[],
): Promise<DirectoryResult> {
  const found: Omit<DirectoryResult, 'result'> = {};
  const email = normalizeEmail(attempt.email);
  const result = await checkPassword(scope, {
    ...attempt,
    async askElsewhere(rightFor) {
      if (!email) return 'wrong';
      for (const upstream of await choose(email, rightFor)) {
        try {
          const assertion = await askDirectory(scope, upstream, email, attempt.password);
          if (!assertion) continue;
          found.vouched = { upstream, assertion };
          return 'right';
        } catch (error) {
          if (!(error instanceof UpstreamFailure)) throw error;
          logFailure(scope, upstream.id, error);
          found.unavailable ??= upstream;
        }
      }
      return found.unavailable ? 'unavailable' : 'wrong';
    },
  });
  return result.outcome === 'throttled' ? { result } : { result, ...found };
}

export type PasswordSignIn =
  | Exclude<PasswordResult, { outcome: 'right_elsewhere' }>
  | ({ outcome: 'vouched'; recognition: Recognition } & Vouched)
  | { outcome: 'barred'; upstream: Upstream }
  | { outcome: 'unavailable'; upstream: Upstream };

/** What the password form and the JSON API ask: the account's own password, or that of a directory. */
export async function signInWithPassword(scope: Scope, attempt: PasswordAttempt): Promise<PasswordSignIn> {
  const { clientId } = attempt;
  const upstreams = await listUpstreams(scope);
  const directories = upstreams.filter((upstream) => upstream.isActive && isDirectory(upstream));
  const { result, vouched, unavailable } = await checkWithDirectories(
    scope,
    attempt,
    async (email, rightFor) => {
      const domain = domainOf(email);
      const asked = directories.filter(
        ({ config }) => config.domains.length === 0 || config.domains.includes(domain),
      );
      if (!rightFor || asked.length === 0) return asked;
      // A password that is right here goes only to a directory that speaks for the account, whose groups may have changed.
      const linked = (await listIdentities(scope, rightFor)).map(({ upstream }) => upstream.id);
      return asked.filter(({ id, config }) => linked.includes(id) || config.trusted_domains.includes(domain));
    },
  );

  if (vouched) {
    const recognition = await recognise(scope, vouched.upstream, vouched.assertion, { clientId });
    if (recognition.outcome === 'account' || result.outcome !== 'right')
      return { outcome: 'vouched', recognition, ...vouched };
  }
  if (result.outcome === 'throttled') return result;
  if (result.outcome !== 'right')
    return unavailable ? { outcome: 'unavailable', upstream: unavailable } : { outcome: 'wrong' };

  // The credentials hook may have said yes for an account that has no password.
  const [account] = upstreams.length > 0 ? await findAccountsById(scope, [result.accountId]) : [];
  const by = account && (await barsOwnWayIn(scope, account));
  if (!by) return result;
  await auditBarred(scope, by, result.accountId, clientId);
  return { outcome: unavailable?.id === by.id ? 'unavailable' : 'barred', upstream: by };
}
