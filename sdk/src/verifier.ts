import type { Claims } from './claims.ts';
import { proofChecker, type DpopOptions } from './dpop.ts';
import { AuthError } from './errors.ts';
import { issuerOf, tokenReader, type IssuerOptions } from './keys.ts';
import { checkRequirements, type Requirements } from './requirements.ts';
import { revocationChecker, type IntrospectionOptions } from './revocation.ts';

export interface VerifierOptions extends IssuerOptions {
  /** This API, as its clients' `audience` names it. */
  audience: string;
  /** A cookie to take the token from when there is no Authorization header. */
  cookie?: string;
  /** Without it, tokens that are bound by DPoP are refused. */
  dpop?: DpopOptions;
  /** With it, revoked tokens are refused before they expire. */
  introspection?: IntrospectionOptions;
}

export interface IncomingRequest {
  method: string;
  /** Whole, or from the path on. */
  url: string;
  header(name: string): string | undefined;
}

export interface Verifier {
  /** Resolves to the token's claims, or rejects with an `AuthError`. */
  verify(request: IncomingRequest, requirements?: Requirements): Promise<Claims>;
}

function presented(request: IncomingRequest, cookie: string | undefined): { token: string; isDpop: boolean } {
  const [, scheme, token] = /^(bearer|dpop)(?: +(.*))?$/i.exec(request.header('authorization') ?? '') ?? [];
  if (scheme) return { token: token ?? '', isDpop: scheme.toLowerCase() === 'dpop' };
  const pairs = (request.header('cookie') ?? '').split(';').map((pair) => pair.trim().split('='));
  const value = pairs.find(([name]) => name === cookie)?.[1];
  if (!value) throw new AuthError('missing', 'there is no access token');
  return { token: value, isDpop: false };
}

export function createVerifier(options: VerifierOptions): Verifier {
  const readToken = tokenReader(options, 'at+jwt', options.audience);
  const checkProof = options.dpop && proofChecker(options.dpop);
  const checkRevocation =
    options.introspection && revocationChecker(issuerOf(options), options.introspection);

  async function authenticate(request: IncomingRequest, token: string, isDpop: boolean): Promise<Claims> {
    const claims = (await readToken(token)) as Claims;
    const thumbprint = claims.cnf?.jkt;
    if (thumbprint && isDpop && checkProof) {
      await checkProof({
        proof: request.header('dpop'),
        token,
        thumbprint,
        method: request.method,
        url: request.url,
      });
    } else if (claims.cnf) {
      throw new AuthError(
        'invalid',
        checkProof ? 'the token needs the DPoP scheme and a proof' : 'this API takes no DPoP-bound tokens',
      );
    } else if (isDpop) {
      throw new AuthError('invalid', 'the token is not bound to a key, so send it as Bearer');
    }
    return checkRevocation ? checkRevocation(token, claims) : claims;
  }

  return {
    async verify(request, requirements = {}) {
      const { token, isDpop } = presented(request, options.cookie);
      try {
        const claims = await authenticate(request, token, isDpop);
        checkRequirements(claims, requirements);
        return claims;
      } catch (error) {
        if (error instanceof AuthError && isDpop && checkProof) error.scheme = 'DPoP';
        throw error;
      }
    },
  };
}
