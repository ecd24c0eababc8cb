import { normalizeEmail } from '../accounts/email.ts';
import { DAY } from '../platform/duration.ts';
import { randomToken, sameSecret } from '../platform/secrets.ts';
import type { WebContext } from '../platform/web/context.ts';
import { readCookie, setCookie } from '../platform/web/cookies.ts';

/*
 * The cookie holds one proof for each account that has signed in here lately. A proof lets nobody in:
 * it only gives the browser an allowance of wrong passwords that strangers cannot use up.
 */
const COOKIE = 'known';
const MOST_ACCOUNTS = 5;
const LIFETIME_SECONDS = 365 * DAY;
const NONCE_LENGTH = 16;

function proofFor(ctx: WebContext, email: string, nonce: string): string {
  const { vault, realm } = ctx.state.scope;
  return nonce + vault.mac(`known device ${realm.id} ${email}`, nonce).toString('base64url', 0, 18);
}

function heldProofs(ctx: WebContext): string[] {
  return (readCookie(ctx, COOKIE) ?? '').split('.', MOST_ACCOUNTS).filter((proof) => /^[\w-]+$/.test(proof));
}

export function knownDevice(ctx: WebContext, typedEmail: string): string | undefined {
  const email = normalizeEmail(typedEmail) ?? '';
  return heldProofs(ctx).find((proof) =>
    sameSecret(proof, proofFor(ctx, email, proof.slice(0, NONCE_LENGTH))),
  );
}

export function rememberDevice(ctx: WebContext, email: string): void {
  const old = knownDevice(ctx, email);
  const fresh = proofFor(ctx, email, randomToken().slice(0, NONCE_LENGTH));
  const proofs = [fresh, ...heldProofs(ctx).filter((proof) => proof !== old)];
  setCookie(ctx, COOKIE, proofs.slice(0, MOST_ACCOUNTS).join('.'), LIFETIME_SECONDS);
}
