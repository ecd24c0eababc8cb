import { claimsInScope, type Claims } from '../access/claims.ts';
import { claimsFromHook } from '../access/hooks.ts';
import { findAccountsById } from '../accounts/store.ts';
import type { Scope } from '../platform/scope.ts';
import { bearerToken, refuseToken } from '../platform/web/bearer.ts';
import type { WebContext, WebRouter } from '../platform/web/context.ts';
import { reviewBearer } from '../sessions/bearer.ts';
import { reviewPersonalToken } from '../sessions/personal-token-review.ts';
import { isPersonalToken } from '../sessions/personal-tokens.ts';

type Released = Partial<Claims> & Pick<Claims, 'sub'>;

async function releasedTo(scope: Scope, token: string): Promise<Released | undefined> {
  if (isPersonalToken(token)) return (await reviewPersonalToken(scope, token))?.claims;
  const bearer = await reviewBearer(scope, token);
  if (!bearer) return undefined;
  const { decision, client, grant, scopes } = bearer;
  // `id` and `role` are ours in this answer.
  const { id, role, ...added } = (await claimsFromHook(scope, decision, client, grant)) ?? {};
  return { ...added, ...claimsInScope(decision.claims, scopes) };
}

/** Laravel's ids are numbers, and some clients compare them strictly. */
function asLaravelWould(id: string): string | number {
  return /^[1-9]\d{0,14}$/.test(id) ? Number(id) : id;
}

async function answerUser(ctx: WebContext, withRole: boolean): Promise<void> {
  const { scope } = ctx.state;
  ctx.state.answers = 'oauth';
  const token = bearerToken(ctx);
  const claims = token === undefined ? undefined : await releasedTo(scope, token);
  const [account] = claims ? await findAccountsById(scope, [claims.sub]) : [];
  if (!claims || !account) return refuseToken(ctx);

  const { roles = [], groups, ...others } = claims;
  ctx.body = {
    id: asLaravelWould(account.importedId ?? account.id),
    ...others,
    // These clients fail on a user without a name.
    name: claims.name ?? claims.preferred_username,
    roles: roles.map((name) => ({ name })),
    ...(withRole && { role: roles[0] ?? null }),
  };
}

/** The user object that clients of Laravel Passport read. */
export function addPassportRoutes(router: WebRouter): void {
  router.get('/api/user', (ctx) => answerUser(ctx, false));
  router.get('/api/sso/user', (ctx) => answerUser(ctx, true));
}
