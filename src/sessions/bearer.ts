import type { Allowed } from '../access/decide.ts';
import { audit } from '../audit/events.ts';
import { findClient, type Client } from '../clients/store.ts';
import { epochSeconds } from '../platform/duration.ts';
import type { Scope } from '../platform/scope.ts';
import { findAccessToken } from './access-tokens.ts';
import { matchesBinding } from './binding.ts';
import { reviewGrant, type Grant } from './grants.ts';

export interface Bearer {
  client: Client;
  grant: Grant;
  scopes: string[];
  audience: string | undefined;
  decision: Allowed;
}

/** Who a person's access token stands for, if the decision still allows it. One that needs a DPoP proof is no bearer token. */
export async function reviewBearer(scope: Scope, value: string): Promise<Bearer | undefined> {
  const token = await findAccessToken(scope, value);
  const grant = token?.grant;
  const client =
    grant && !token.keyThumbprint && (await findClient(scope, grant.clientId, grant.clientRevision));
  if (!client) return undefined;
  const decision = reviewGrant(scope, grant, client);

  if (decision.outcome === 'allow' && matchesBinding(grant.boundTo, scope.origin)) {
    return { client, grant, decision, scopes: token.scope?.split(' ') ?? [], audience: token.audience };
  }
  const reason = decision.outcome === 'allow' ? 'bound_elsewhere' : decision.reason;
  await audit(scope, {
    type: 'access.refused',
    reason,
    accountId: grant.accountId,
    clientId: client.id,
    sessionId: grant.sessionId,
  });
  return undefined;
}

/** A service's own token, with those of its scopes that the client still has. */
export async function reviewServiceToken(
  scope: Scope,
  value: string,
  audience: string,
): Promise<{ client: Client; scopes: string[] } | undefined> {
  const token = await findAccessToken(scope, value);
  if (
    !token ||
    token.grantId ||
    token.keyThumbprint ||
    token.audience !== audience ||
    !matchesBinding(token.boundTo ?? null, scope.origin)
  )
    return undefined;
  const client = await findClient(scope, token.clientId);
  if (!client || client.disabledBy || token.issuedAt < epochSeconds(client.createdAt)) return undefined;
  const { config } = client;
  if (config.kind !== 'service' || ![config.audience, ...config.resources].includes(audience))
    return undefined;
  return { client, scopes: config.scopes.filter((name) => token.scope?.split(' ').includes(name)) };
}
