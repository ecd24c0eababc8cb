import { createRemoteJWKSet, jwtVerify } from 'jose';
import type { ServerMetadata } from 'openid-client';

const LOGOUT_EVENT = 'http://schemas.openid.net/event/backchannel-logout';

/** Makes a function that gives the session which a logout token ends (Back-Channel Logout 1.0, section 2.6). */
export function logoutTokenReader(
  { issuer, jwks_uri = '' }: ServerMetadata,
  clientId: string,
): (token: string) => Promise<string> {
  const keys = createRemoteJWKSet(new URL(jwks_uri));
  return async (token) => {
    const { payload } = await jwtVerify<{ events?: Record<string, unknown> }>(token, keys, {
      issuer,
      audience: clientId,
      typ: 'logout+jwt',
      requiredClaims: ['iat', 'exp', 'jti'],
    });
    if (!payload.events?.[LOGOUT_EVENT] || 'nonce' in payload || typeof payload.sid !== 'string')
      throw new Error('not a logout token');
    return payload.sid;
  };
}
