import { isTrustedBrowser, trustBrowser } from '../factors/trusted-browsers.ts';
import type { WebContext } from '../platform/web/context.ts';
import { readCookie, setCookie } from '../platform/web/cookies.ts';
import type { Session } from '../sessions/store.ts';

function cookieFor(ctx: WebContext, accountId: string): string {
  return `trust-${ctx.state.scope.vault.mac('trust cookie', accountId).toString('hex', 0, 6)}`;
}

export async function startTrusting(ctx: WebContext, { id, accountId }: Session): Promise<void> {
  const { scope } = ctx.state;
  setCookie(
    ctx,
    cookieFor(ctx, accountId),
    await trustBrowser(scope, accountId, id),
    scope.settings.GATEHOUSE_TRUST_BROWSER_TTL,
  );
}

/** With `sessionId`, also ties the trust to that session. */
export async function isTrusted(ctx: WebContext, accountId: string, sessionId?: string): Promise<boolean> {
  const token = readCookie(ctx, cookieFor(ctx, accountId));
  return token !== undefined && isTrustedBrowser(ctx.state.scope, accountId, token, sessionId);
}
