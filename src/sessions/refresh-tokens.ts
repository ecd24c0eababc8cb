import { randomBytes } from 'node:crypto';
import type { Lifetimes } from '../clients/lifetimes.ts';
import { seconds, sql, type Sql } from '../platform/postgres/database.ts';
import type { Scope } from '../platform/scope.ts';
import { digest, sameSecret } from '../platform/secrets.ts';
import { revokeGrant, selectGrant, type Grant } from './grants.ts';
import { TOUCH } from './store.ts';

/*
 * A refresh token is its family's random secret, a generation number, and a MAC over both. The grant keeps the
 * secret's digest and the current generation. So two tabs that race are handed the same successor, any old token
 * is recognised however long ago it was replaced, and the store holds nothing from which a token can be made.
 */
const FAMILY_BYTES = 32;
const BODY_BYTES = FAMILY_BYTES + 4;
const MAC_BYTES = 18;
const ROTATIONS_REMEMBERED = 16;

export interface RefreshToken<Payload = unknown> {
  grant: Grant;
  payload: Payload;
  family: Buffer;
  generation: number;
  latestGeneration: number;
  /** Undefined while it is the family's latest token. */
  replacedSecondsAgo: number | undefined;
  issuedAt: Date;
  /** The family's: every use moves it on, up to the absolute limit. */
  expiresAt: Date;
}

function encode({ vault }: Scope, family: Buffer, generation: number): string {
  const body = Buffer.concat([family], BODY_BYTES);
  body.writeUInt32BE(generation, FAMILY_BYTES);
  const mac = vault.mac('refresh token', body.toString('hex')).subarray(0, MAC_BYTES);
  return Buffer.concat([body, mac]).toString('base64url');
}

function decode(scope: Scope, token: string): { family: Buffer; generation: number } | undefined {
  const bytes = Buffer.from(token, 'base64url');
  if (bytes.length !== BODY_BYTES + MAC_BYTES) return undefined;
  const [family, generation] = [bytes.subarray(0, FAMILY_BYTES), bytes.readUInt32BE(FAMILY_BYTES)];
  return sameSecret(token, encode(scope, family, generation)) ? { family, generation } : undefined;
}

// The grant must outlive its last access token too.
function renewal(lifetimes: Lifetimes): Sql {
  const expiry = sql`least(now() + ${seconds(lifetimes.refresh_idle)}, created_at + ${seconds(lifetimes.refresh)})`;
  return sql`refresh_expires_at = ${expiry}, expires_at = greatest(${expiry}, now() + ${seconds(lifetimes.access_token + 1)})`;
}

/** The first token of a new family. It works once `attachRefreshToken` has given it a grant. */
export function newRefreshToken(scope: Scope): string {
  return encode(scope, randomBytes(FAMILY_BYTES), 0);
}

export async function attachRefreshToken(
  scope: Scope,
  grantId: string,
  token: string,
  payload: object,
  lifetimes: Lifetimes,
): Promise<void> {
  const family = Buffer.from(token, 'base64url').subarray(0, FAMILY_BYTES);
  await scope.db.query(sql`
    UPDATE grants SET refresh_digest = ${digest(family)}, refresh = ${payload}, ${renewal(lifetimes)} WHERE id = ${grantId}`);
}

/** Finds replaced and expired tokens too, for as long as their grant lives. */
export async function findRefreshToken<Payload>(
  scope: Scope,
  token: string,
): Promise<RefreshToken<Payload> | undefined> {
  const decoded = decode(scope, token);
  if (!decoded) return undefined;
  type Row = Grant & {
    refresh: Payload;
    generation: number;
    refreshExpiresAt: Date;
    issuedAt: Date;
    secondsAgo: number | null;
  };
  const columns = sql`, refresh, generation, refresh_expires_at, coalesce(rotated_at[1], created_at) AS issued_at,
    extract(epoch FROM clock_timestamp() - rotated_at[generation - ${decoded.generation}])::float AS seconds_ago`;
  const row = await scope.db.first<Row>(
    selectGrant(scope, sql`refresh_digest = ${digest(decoded.family)}`, columns),
  );
  if (!row || decoded.generation > row.generation) return undefined;

  const { refresh, generation, refreshExpiresAt, issuedAt, secondsAgo, ...grant } = row;
  return {
    ...decoded,
    grant,
    payload: refresh,
    latestGeneration: generation,
    replacedSecondsAgo: decoded.generation === generation ? undefined : (secondsAgo ?? Infinity),
    issuedAt,
    expiresAt: refreshExpiresAt,
  };
}

/** Presented again after its grace: one of two holders is a thief (RFC 9700, section 4.14.2). */
export function isReused(token: RefreshToken, lifetimes: Lifetimes): boolean {
  return token.replacedSecondsAgo !== undefined && token.replacedSecondsAgo >= lifetimes.refresh_grace;
}

/** Resolves to the family's latest token, or to undefined when it is revoked, by this reuse or before. Atomic. */
export async function rotateRefreshToken(
  scope: Scope,
  token: RefreshToken,
  lifetimes: Lifetimes,
): Promise<string | undefined> {
  const { grant, family, generation } = token;
  if (token.replacedSecondsAgo === undefined) {
    // The session is locked first, in the same order as when it ends.
    const rotated = await scope.db.first(sql`
      WITH session AS (UPDATE sessions SET ${TOUCH} WHERE id = ${grant.sessionId} RETURNING id)
      UPDATE grants SET generation = generation + 1, ${renewal(lifetimes)},
        rotated_at = (clock_timestamp() || rotated_at)[1:${ROTATIONS_REMEMBERED}]
      WHERE id = ${grant.id} AND generation = ${generation} AND session_id = (SELECT id FROM session) RETURNING 1`);
    if (rotated) return encode(scope, family, generation + 1);
    const overtaken = await findRefreshToken(scope, encode(scope, family, generation));
    return overtaken && rotateRefreshToken(scope, overtaken, lifetimes);
  }
  if (!isReused(token, lifetimes)) return encode(scope, family, token.latestGeneration);
  await revokeGrant(scope, grant.id, 'refresh_reuse');
  return undefined;
}
