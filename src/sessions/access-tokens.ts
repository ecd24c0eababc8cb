import { deleteBatch, sql, type Database } from '../platform/postgres/database.ts';
import type { Scope } from '../platform/scope.ts';
import { digest } from '../platform/secrets.ts';

/** Opaque access tokens. `payload` must not hold the token. */
export async function saveAccessToken(
  { db, realm }: Scope,
  token: string,
  payload: object,
  expiresAt: Date,
): Promise<void> {
  await db.query(sql`
    INSERT INTO access_tokens (digest, realm_id, payload, expires_at) VALUES (${digest(token)}, ${realm.id}, ${payload}, ${expiresAt})`);
}

export async function findAccessToken<Payload>(
  { db, realm }: Scope,
  token: string,
): Promise<Payload | undefined> {
  const row = await db.first<{ payload: Payload }>(sql`
    SELECT payload FROM access_tokens WHERE digest = ${digest(token)} AND realm_id = ${realm.id} AND expires_at > now()`);
  return row?.payload;
}

export async function deleteAccessToken({ db, realm }: Scope, token: string): Promise<void> {
  await db.query(sql`DELETE FROM access_tokens WHERE digest = ${digest(token)} AND realm_id = ${realm.id}`);
}

export function sweepAccessTokens(db: Database): Promise<boolean> {
  return deleteBatch(db, sql`access_tokens`, sql`expires_at <= now()`);
}
