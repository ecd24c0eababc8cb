import { SignJWT, type JWTPayload } from 'jose';
import type { Scope } from '../platform/scope.ts';
import type { Algorithm } from './material.ts';
import { listKeys, privateJwkOf } from './store.ts';

/** Signs a token that the engine does not issue. `typ` keeps it from passing for any other kind. */
export async function signToken(
  scope: Scope,
  alg: Algorithm,
  typ: string,
  claims: JWTPayload,
): Promise<string> {
  const key = (await listKeys(scope)).find(
    (candidate) => candidate.alg === alg && candidate.state === 'signing',
  );
  if (!key) throw new Error(`the realm has no ${alg} key that signs`);
  return new SignJWT(claims)
    .setProtectedHeader({ alg, typ, kid: key.kid })
    .setIssuer(scope.realm.issuer)
    .setIssuedAt()
    .sign(privateJwkOf(scope, key));
}
