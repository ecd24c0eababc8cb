import { sql } from '../platform/postgres/database.ts';
import type { Scope } from '../platform/scope.ts';
import { sealTotpSecret } from './totp.ts';

/** For the new accounts of an import, which records the run in the audit log itself. */
export async function insertTotpFactors(
  scope: Scope,
  factors: { accountId: string; secret: string }[],
): Promise<void> {
  const accountIds = factors.map(({ accountId }) => accountId);
  const sealed = factors.map(({ accountId, secret }) => sealTotpSecret(scope, accountId, secret));
  await scope.db.query(sql`
    INSERT INTO factors (realm_id, kind, account_id, sealed_secret)
    SELECT ${scope.realm.id}, 'totp', * FROM unnest(${accountIds}::uuid[], ${sealed}::bytea[])`);
}
