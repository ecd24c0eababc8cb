import { errors, jwtVerify } from 'jose';
import { audit } from '../audit/events.ts';
import { publishedKeys } from '../keys/key-set.ts';
import { ALGORITHMS } from '../keys/material.ts';
import { deleteBatch, sql, type Database } from '../platform/postgres/database.ts';
import { transaction, type Scope } from '../platform/scope.ts';
import { digest } from '../platform/secrets.ts';
import type { Binding } from './binding.ts';
import { isSpent, spendId } from './spent-ids.ts';

/** What an access token says, whether it is opaque or a JWT. Without a grant it is a service's own. */
export interface AccessToken {
  clientId: string;
  accountId?: string;
  grantId?: string;
  scope?: string;
  audience?: string;
  /** The thumbprint of the DPoP key that must come with it. */
  keyThumbprint?: string;
  boundTo?: Binding;
  issuedAt: number;
  expiresAt: number;
  /** Only a JWT has one. */
  jwtId?: string;
}

interface JwtClaims {
  jti: string;
  sub: string;
  aud: string;
  iat: number;
  exp: number;
  client_id: string;
  grant_id?: string;
  scope?: string;
  cnf?: { jkt?: string };
  bound_to?: Binding;
}

export function isJwt(value: string): boolean {
  return value.includes('.');
}

export async function saveOpaqueToken(
  { db, realm }: Scope,
  value: string,
  token: AccessToken,
): Promise<void> {
  await db.query(sql`
    INSERT INTO access_tokens (digest, realm_id, payload, expires_at)
    VALUES (${digest(value)}, ${realm.id}, ${token}, to_timestamp(${token.expiresAt}))`);
}

async function findOpaqueToken({ db, realm }: Scope, value: string): Promise<AccessToken | undefined> {
  const row = await db.first<{ payload: AccessToken }>(sql`
    SELECT payload FROM access_tokens WHERE digest = ${digest(value)} AND realm_id = ${realm.id} AND expires_at > now()`);
  return row?.payload;
}

/** `typ` keeps an ID token or a logout token from passing (RFC 9068, section 4). */
async function verifyJwt(scope: Scope, value: string): Promise<AccessToken | undefined> {
  const { verifier } = await publishedKeys(scope);
  const options = {
    issuer: scope.realm.issuer,
    typ: 'at+jwt',
    algorithms: [...ALGORITHMS],
    requiredClaims: ['jti', 'exp', 'client_id'],
  };
  const verified = await jwtVerify<JwtClaims>(value, verifier, options).catch((error: unknown) => {
    if (!(error instanceof errors.JOSEError)) throw error;
  });
  if (!verified || (await isSpent(scope, 'access token', verified.payload.jti))) return undefined;
  const claims: JwtClaims = verified.payload;
  return {
    clientId: claims.client_id,
    accountId: claims.grant_id && claims.sub,
    grantId: claims.grant_id,
    scope: claims.scope,
    audience: claims.aud,
    keyThumbprint: claims.cnf?.jkt,
    boundTo: claims.bound_to,
    issuedAt: claims.iat,
    expiresAt: claims.exp,
    jwtId: claims.jti,
  };
}

/** A token of ours that has not expired or been revoked by itself. Its grant and the decision are still to be asked. */
export function findAccessToken(scope: Scope, value: string): Promise<AccessToken | undefined> {
  return isJwt(value) ? verifyJwt(scope, value) : findOpaqueToken(scope, value);
}

export function revokeAccessToken(scope: Scope, value: string, token: AccessToken): Promise<void> {
  return transaction(scope, async (tx) => {
    if (token.jwtId) await spendId(tx, 'access token', token.jwtId, new Date(token.expiresAt * 1000));
    else
      await tx.db.query(
        sql`DELETE FROM access_tokens WHERE digest = ${digest(value)} AND realm_id = ${tx.realm.id}`,
      );
    await audit(tx, {
      type: 'token.revoked',
      reason: 'client_request',
      accountId: token.accountId,
      clientId: token.clientId,
    });
  });
}

export function sweepAccessTokens(db: Database): Promise<boolean> {
  return deleteBatch(db, sql`access_tokens`, sql`expires_at <= now()`);
}
