import { createHash } from 'node:crypto';
import { EmbeddedJWK, calculateJwkThumbprint, jwtVerify } from 'jose';
import { AuthError } from './errors.ts';
import { ExpiringMap } from './expiring-map.ts';

const WINDOW_SECONDS = 60;
const CHECKS = {
  typ: 'dpop+jwt',
  algorithms: ['RS256', 'PS256', 'ES256', 'Ed25519', 'EdDSA'],
  maxTokenAge: 0,
  clockTolerance: WINDOW_SECONDS,
  requiredClaims: ['jti'],
};

export interface DpopOptions {
  /** This API's public origin. A proof names its URL, and a Host header is not to be believed. */
  origin: string;
  /** True once for each id within `seconds`. The default remembers in this process only. */
  isFirstUse?: (id: string, seconds: number) => boolean | Promise<boolean>;
}

interface Use {
  proof: string | undefined;
  token: string;
  thumbprint: string;
  method: string;
  url: string;
}

function refuse(why: string, cause?: unknown): never {
  throw new AuthError('invalid_proof', `the DPoP proof ${why}`, { cause });
}

/** RFC 9449, section 4.3. */
export function proofChecker({ origin, isFirstUse }: DpopOptions): (use: Use) => Promise<void> {
  const keptSeconds = 2 * WINDOW_SECONDS + 1;
  const seen = new ExpiringMap<true>(keptSeconds);
  isFirstUse ??= (id) => !seen.get(id) && (seen.set(id, true), true);
  const { origin: own } = new URL(origin);

  return async ({ proof, token, thumbprint, method, url }) => {
    if (!proof) refuse('is missing');
    const { payload, protectedHeader } = await jwtVerify(proof, EmbeddedJWK, CHECKS).catch((cause: unknown) =>
      refuse('is faulty or too old', cause),
    );
    if ((await calculateJwkThumbprint(protectedHeader.jwk ?? {})) !== thumbprint)
      refuse('is made with another key');
    if (payload.ath !== createHash('sha256').update(token).digest('base64url'))
      refuse('is for another token');
    const named =
      typeof payload.htu === 'string' && URL.canParse(payload.htu) ? new URL(payload.htu) : undefined;
    const { pathname } = new URL(url.startsWith('/') ? own + url : url);
    if (payload.htm !== method || named?.origin !== own || named.pathname !== pathname)
      refuse('is for another request');
    if (!(await isFirstUse(`${thumbprint} ${payload.jti}`, keptSeconds))) refuse('was used before');
  };
}
