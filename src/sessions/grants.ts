import { randomUUID } from 'node:crypto';
import { decide, type Allowed, type Decision } from '../access/decide.ts';
import type { Method } from '../access/levels.ts';
import { loadSubject } from '../access/subject.ts';
import { audit } from '../audit/events.ts';
import { OFFLINE_ACCESS } from '../clients/scopes.ts';
import type { Client } from '../clients/store.ts';
import { deleteBatch, seconds, sql, type Database, type Sql } from '../platform/postgres/database.ts';
import { transaction, type Scope } from '../platform/scope.ts';
import { digest } from '../platform/secrets.ts';
import type { Binding } from './binding.ts';
import { IS_LIVE, TOUCH, type Session } from './store.ts';

/** One authorization of one app. Its code and all its tokens die with it. */
export interface Grant {
  id: string;
  sessionId: string;
  accountId: string;
  clientId: string;
  tenantId: number | null;
  /** As they were when it was made: a later step-up does not strengthen older tokens. */
  methods: Method[];
  scope: string;
  resources: string[];
  boundTo: Binding | null;
  createdAt: Date;
  expiresAt: Date;
}

export type NewGrant = Omit<Grant, 'boundTo' | 'createdAt' | 'expiresAt'>;

export type RevokeReason = 'code_reuse' | 'refresh_reuse' | 'client_request';

/** Selects the live grant that meets `condition`, with any `extra` columns. */
export function selectGrant({ realm }: Scope, condition: Sql, extra: Sql = sql``): Sql {
  return sql`
    SELECT id, session_id, account_id, client_id, tenant_id, methods, scope, resources, bound_to, created_at, expires_at ${extra}
    FROM grants WHERE ${condition} AND realm_id = ${realm.id} AND expires_at > now()
      AND (offline OR EXISTS (SELECT FROM sessions WHERE sessions.id = grants.session_id AND ${IS_LIVE}))`;
}

export function findGrant(scope: Scope, id: string): Promise<Grant | undefined> {
  return scope.db.first(selectGrant(scope, sql`id = ${id}`));
}

/** The grant that an allowing decision leads to. */
export function grantFor(
  session: Session,
  clientId: string,
  { tenant }: Allowed,
  scopes: string[] = [],
  resources: string[] = [],
): NewGrant {
  const { id: sessionId, accountId, methods } = session;
  return {
    id: randomUUID(),
    sessionId,
    accountId,
    clientId,
    tenantId: tenant?.id ?? null,
    methods,
    scope: scopes.join(' '),
    resources,
  };
}

/** Stores a grant, with its code if it has one, and notes the app on the session, atomically. False if the session has just ended. */
export async function createGrant(
  { db, realm }: Scope,
  grant: NewGrant,
  code: { value: string; payload: object } | undefined,
  lifetimeSeconds: number,
): Promise<boolean> {
  const created = await db.first(sql`
    WITH session AS (
      UPDATE sessions SET ${TOUCH}, apps = apps || ${{ [grant.clientId]: grant.tenantId }}::jsonb,
        last_tenant_id = coalesce(${grant.tenantId}, last_tenant_id)
      WHERE id = ${grant.sessionId} AND account_id = ${grant.accountId} AND ${IS_LIVE} RETURNING id, account_id
    )
    INSERT INTO grants (id, realm_id, session_id, account_id, client_id, tenant_id, methods, scope, resources, offline,
      code_digest, code, expires_at)
    SELECT ${grant.id}, ${realm.id}, id, account_id, ${grant.clientId}, ${grant.tenantId}, ${grant.methods}, ${grant.scope},
      ${grant.resources}, ${grant.scope.split(' ').includes(OFFLINE_ACCESS)}, ${code && digest(code.value)}, ${code?.payload},
      now() + ${seconds(lifetimeSeconds)}
    FROM session RETURNING 1`);
  return created !== undefined;
}

export function findGrantByCode<Payload>(
  scope: Scope,
  code: string,
): Promise<(Grant & { code: Payload; codeUsedAt: Date | null }) | undefined> {
  return scope.db.first(selectGrant(scope, sql`code_digest = ${digest(code)}`, sql`, code, code_used_at`));
}

/** Binds the grant as its first tokens are fetched. True for exactly one caller. */
export async function redeemCode(
  { db }: Scope,
  grantId: string,
  binding: Binding | undefined,
): Promise<boolean> {
  const redeemed = await db.first(sql`
    UPDATE grants SET code_used_at = now(), bound_to = ${binding} WHERE id = ${grantId} AND code_used_at IS NULL RETURNING 1`);
  return redeemed !== undefined;
}

export function revokeGrant(scope: Scope, id: string, reason: RevokeReason): Promise<void> {
  return transaction(scope, async (tx) => {
    const grant = await tx.db.first<Pick<Grant, 'accountId' | 'clientId' | 'sessionId'>>(sql`
      DELETE FROM grants WHERE id = ${id} AND realm_id = ${tx.realm.id} RETURNING account_id, client_id, session_id`);
    if (grant) await audit(tx, { type: 'grant.revoked', reason, ...grant, details: { grant: id } });
  });
}

/** Asks the decision again, with today's roles and membership. Undefined if the account is gone. */
export async function reviewGrant(scope: Scope, grant: Grant, client: Client): Promise<Decision | undefined> {
  const subject = await loadSubject(scope, grant.accountId, grant.tenantId);
  if (!subject) return undefined;
  return decide({
    subject,
    methods: grant.methods,
    requireVerifiedEmail: scope.settings.GATEHOUSE_REQUIRE_VERIFIED_EMAIL,
    app: { client, tenant: { kind: 'granted', id: grant.tenantId } },
  });
}

export function sweepGrants(db: Database): Promise<boolean> {
  return deleteBatch(db, sql`grants`, sql`expires_at <= now()`);
}
