import { errors, type Adapter, type AdapterPayload } from 'oidc-provider';
import { lifetimesOf } from '../../clients/lifetimes.ts';
import { bindingFor } from '../../sessions/binding.ts';
import { createGrant, findGrantByCode, redeemCode, revokeGrant } from '../../sessions/grants.ts';
import { currentExchange, ownClient } from '../exchange.ts';

export const codeAdapter: Partial<Adapter> = {
  // The engine repeats a token in its payload, as `jti`.
  async upsert(value, { jti, ...payload }, expiresIn = 0) {
    const { scope, authorized } = currentExchange();
    if (!authorized || !payload.grantId) throw new Error('a code was made without a decision');
    const { session, decision } = authorized;
    const client = ownClient(payload);
    const grant = {
      id: payload.grantId,
      sessionId: session.id,
      accountId: session.accountId,
      clientId: client.id,
      tenantId: decision.tenant?.id ?? null,
      methods: session.methods,
      scope: payload.scope ?? '',
      resources: [payload.resource ?? []].flat(),
    };
    const lifetime = expiresIn + lifetimesOf(client.config, scope.settings).access_token + 1;
    if (!(await createGrant(scope, grant, { value, payload }, lifetime)))
      throw new errors.LoginRequired('the session has just ended');
  },

  async find(value) {
    const exchange = currentExchange();
    const found = await findGrantByCode<AdapterPayload>(exchange.scope, value);
    if (!found) return undefined;
    const { code, codeUsedAt, ...grant } = found;
    exchange.grant = grant;
    return { ...code, jti: value, consumed: codeUsedAt !== null };
  },

  // The engine looks and then consumes, so parallel requests would all pass its own check.
  async consume() {
    const { scope, grant } = currentExchange();
    if (!grant) throw new Error('a code was consumed without being found');
    const binding = bindingFor(ownClient(grant).config, scope.origin);
    grant.boundTo = binding ?? null;
    if (await redeemCode(scope, grant.id, binding)) return;
    // RFC 6749, section 4.1.2.
    await revokeGrant(scope, grant.id, 'code_reuse');
    throw new errors.InvalidGrant('authorization code already consumed');
  },
};
