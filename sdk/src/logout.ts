import { AuthError } from './errors.ts';
import { tokenReader, type IssuerOptions } from './keys.ts';

const LOGOUT_EVENT = 'http://schemas.openid.net/event/backchannel-logout';
const LARGEST_BODY_BYTES = 16_384;

export interface Logout {
  /** The `sid` of the ID token that the app's session began with. */
  sid: string;
  sub: string;
}

export interface LogoutOptions extends IssuerOptions {
  clientId: string;
  /** Ends the app's sessions with this `sid`. It may be called twice. If it throws, Gatehouse tries again. */
  onLogout(logout: Logout): unknown;
}

/** `parsed` is what a body parser has left of the request, if one has run. */
type Receive = (body: AsyncIterable<Uint8Array> | null, parsed?: unknown) => Promise<number>;

async function tokenIn(body: AsyncIterable<Uint8Array> | null, parsed: unknown): Promise<string> {
  const known = (parsed as { logout_token?: unknown } | undefined)?.logout_token;
  if (typeof known === 'string') return known;
  let bytes = Buffer.alloc(0);
  for await (const chunk of body ?? []) {
    if (bytes.length <= LARGEST_BODY_BYTES) bytes = Buffer.concat([bytes, chunk]);
  }
  return new URLSearchParams(bytes.toString()).get('logout_token') ?? '';
}

/** Back-Channel Logout 1.0, section 2.6. The function resolves to the status to answer with. */
export function logoutReceiver(options: LogoutOptions): Receive {
  const readToken = tokenReader(options, 'logout+jwt', options.clientId);
  return async (body, parsed) => {
    const claims = await readToken(await tokenIn(body, parsed)).catch((error: AuthError) => error);
    if (claims instanceof AuthError) return claims.code === 'unavailable' ? 503 : 400;
    const { sid, sub = '', events } = claims;
    if (
      typeof sid !== 'string' ||
      'nonce' in claims ||
      !(events as Record<string, unknown> | undefined)?.[LOGOUT_EVENT]
    )
      return 400;
    await options.onLogout({ sid, sub });
    return 200;
  };
}
