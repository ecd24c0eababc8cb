import type { Claims } from './claims.ts';
import { AuthError } from './errors.ts';
import { ExpiringMap } from './expiring-map.ts';

export interface IntrospectionOptions {
  /** A client whose `audience` is this API. */
  clientId: string;
  clientSecret: string;
  /** How long a revoked token may still pass. Default: 10. */
  cacheSeconds?: number;
}

type Answer = Partial<Claims> & { active: boolean };

/** Makes a function that refuses a revoked token, and otherwise resolves to its claims with today's roles. */
export function revocationChecker(
  issuer: string,
  { clientId, clientSecret, cacheSeconds = 10 }: IntrospectionOptions,
): (token: string, claims: Claims) => Promise<Claims> {
  const answers = new ExpiringMap<Promise<Answer>>(cacheSeconds);

  async function ask(token: string): Promise<Answer> {
    const response = await fetch(`${issuer}/oauth/introspect`, {
      method: 'POST',
      body: new URLSearchParams({ token, client_id: clientId, client_secret: clientSecret }),
      redirect: 'error',
      signal: AbortSignal.timeout(5000),
    });
    if (response.ok) return (await response.json()) as Answer;
    await response.body?.cancel();
    throw new Error(`introspection answered ${response.status}`);
  }

  return async (token, claims) => {
    let answer = answers.get(token);
    if (!answer) answers.set(token, (answer = ask(token)));
    const { active, roles, groups, permissions } = await answer.catch((cause: unknown) => {
      answers.delete(token);
      throw new AuthError('unavailable', 'the issuer cannot be asked about the token', { cause });
    });
    if (active !== true) throw new AuthError('invalid', 'the token is revoked');
    return { ...claims, roles, groups, permissions };
  };
}
