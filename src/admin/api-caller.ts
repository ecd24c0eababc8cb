import { SUPER_ADMIN } from '../access/admins.ts';
import { loadSubject } from '../access/subject.ts';
import { audit } from '../audit/events.ts';
import type { Scope } from '../platform/scope.ts';
import { bearerToken, challengeBearer } from '../platform/web/bearer.ts';
import type { WebContext } from '../platform/web/context.ts';
import { ApiProblem } from '../platform/web/problems.ts';
import { reviewBearer, reviewServiceToken } from '../sessions/bearer.ts';
import { reviewPersonalToken } from '../sessions/personal-token-review.ts';
import { isPersonalToken } from '../sessions/personal-tokens.ts';
import { authorityOf, fullAuthority, type Authority } from './authority.ts';

export const API_PATH = '/v1/admin';

interface Holder {
  actor: string;
  authority: Authority | undefined;
}

async function holderOf(scope: Scope, value: string): Promise<Holder | undefined> {
  if (isPersonalToken(value)) {
    const token = (await reviewPersonalToken(scope, value))?.token;
    const subject = token && (await loadSubject(scope, token.accountId, token.tenantId));
    return (
      subject && {
        actor: `account:${subject.email}`,
        authority: authorityOf(scope, subject, token.methods, token.permissions),
      }
    );
  }
  // Only a token that was asked for this API, so that no app can turn an admin's everyday token on it.
  const audience = scope.realm.issuer + API_PATH;
  const service = await reviewServiceToken(scope, value, audience);
  if (service)
    return {
      actor: `client:${service.client.id}`,
      authority: service.scopes.includes(SUPER_ADMIN) ? fullAuthority() : undefined,
    };

  const bearer = await reviewBearer(scope, value);
  if (bearer?.token.audience !== audience || bearer.client.config.third_party) return undefined;
  const subject = await loadSubject(scope, bearer.grant.accountId, bearer.grant.tenantId);
  return (
    subject && {
      actor: `account:${subject.email}`,
      authority: authorityOf(scope, subject, bearer.grant.methods),
    }
  );
}

/** The caller's authority, and a scope whose audit events name them. */
export async function requireApiCaller(ctx: WebContext): Promise<{ scope: Scope; authority: Authority }> {
  const token = bearerToken(ctx);
  const holder = token === undefined ? undefined : await holderOf(ctx.state.scope, token);
  if (!holder) {
    challengeBearer(ctx);
    throw new ApiProblem(
      401,
      'invalid_token',
      `Send a live access token whose audience is ${ctx.state.scope.realm.issuer}${API_PATH}, or a personal access token.`,
    );
  }
  const scope = { ...ctx.state.scope, origin: { ...ctx.state.scope.origin, actor: holder.actor } };
  if (holder.authority) return { scope, authority: holder.authority };
  await audit(scope, { type: 'access.refused', reason: 'not_an_admin' });
  throw new ApiProblem(
    403,
    'forbidden',
    `This needs ${SUPER_ADMIN} or gatehouse.tenant, and a person needs to have signed in with a second factor. A trusted browser does not count, nor an emailed code if the account has a stronger factor.`,
  );
}
