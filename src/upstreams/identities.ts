import { voidResetLinks } from '../accounts/reset-links.ts';
import { audit } from '../audit/events.ts';
import { sql } from '../platform/postgres/database.ts';
import type { Scope } from '../platform/scope.ts';
import type { Assertion } from './assertion.ts';
import { listUpstreams, type Upstream } from './store.ts';

/** An account's counterpart at an upstream. It has at most one at each. */
export interface Identity {
  upstream: Upstream;
  subject: string;
  email: string | null;
  groups: string[];
  lastUsedAt: Date;
  /** False once the upstream points elsewhere. It then lets nobody in and gives nothing, but still restricts. */
  isCurrent: boolean;
}

type Row = Omit<Identity, 'upstream' | 'isCurrent'> & { upstreamId: string; source: string };

export async function listIdentities(scope: Scope, accountId: string): Promise<Identity[]> {
  const rows = await scope.db.query<Row>(sql`
    SELECT upstream_id, source, subject, email, groups, last_used_at FROM identities WHERE account_id = ${accountId}`);
  const upstreams = rows.length > 0 ? await listUpstreams(scope) : [];
  return upstreams.flatMap((upstream) =>
    rows
      .filter(({ upstreamId }) => upstreamId === upstream.id)
      .map(({ upstreamId, source, ...row }) => ({ ...row, upstream, isCurrent: source === upstream.source })),
  );
}

export async function findLinkedAccountId(
  { db, realm }: Scope,
  assertion: Assertion,
): Promise<string | undefined> {
  const row = await db.first<{ accountId: string }>(sql`
    SELECT account_id FROM identities WHERE realm_id = ${realm.id} AND upstream_id = ${assertion.upstreamId}
      AND source = ${assertion.source} AND subject = ${assertion.subject}`);
  return row?.accountId;
}

export async function listLinkedAccountIds(
  { db, realm }: Scope,
  id: string,
  source?: string,
): Promise<string[]> {
  const rows = await db.query<{ accountId: string }>(sql`
    SELECT account_id FROM identities WHERE realm_id = ${realm.id} AND upstream_id = ${id}
      AND source = coalesce(${source}, source) ORDER BY account_id`);
  return rows.map(({ accountId }) => accountId);
}

/** Replaces an identity from an earlier source. False if the account has one from this source. */
export async function insertIdentity(
  tx: Scope,
  accountId: string,
  { upstreamId, source, subject, email, groups }: Assertion,
  reason: 'new_account' | 'trusted_domain' | 'proved',
): Promise<boolean> {
  const inserted = await tx.db.first(sql`
    INSERT INTO identities (realm_id, upstream_id, source, subject, account_id, email, groups)
    VALUES (${tx.realm.id}, ${upstreamId}, ${source}, ${subject}, ${accountId}, ${email}, ${groups})
    ON CONFLICT (account_id, upstream_id) DO UPDATE
    SET source = excluded.source, subject = excluded.subject, email = excluded.email, groups = excluded.groups, last_used_at = now()
    WHERE identities.source <> excluded.source RETURNING 1`);
  if (!inserted) return false;
  await voidResetLinks(tx, accountId);
  await audit(tx, { type: 'identity.linked', reason, accountId, details: { upstream: upstreamId, subject } });
  return true;
}

/** False if it was unlinked meanwhile. */
export async function touchIdentity(
  { db }: Scope,
  accountId: string,
  assertion: Assertion,
): Promise<boolean> {
  const touched = await db.first(sql`
    UPDATE identities SET email = ${assertion.email}, groups = ${assertion.groups}, last_used_at = now()
    WHERE account_id = ${accountId} AND upstream_id = ${assertion.upstreamId} AND subject = ${assertion.subject} RETURNING 1`);
  return touched !== undefined;
}

export async function deleteIdentity(
  tx: Scope,
  accountId: string,
  { upstream, subject }: Identity,
): Promise<void> {
  await tx.db.query(
    sql`DELETE FROM identities WHERE account_id = ${accountId} AND upstream_id = ${upstream.id}`,
  );
  await audit(tx, { type: 'identity.unlinked', accountId, details: { upstream: upstream.id, subject } });
}
