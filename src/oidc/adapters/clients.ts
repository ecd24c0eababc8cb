import type { Adapter, ClientMetadata } from 'oidc-provider';
import { isPublicClient, usesSecret } from '../../clients/rules.ts';
import type { ClientConfig } from '../../clients/schema.ts';
import type { Client } from '../../clients/store.ts';
import { currentExchange, loadClient } from '../exchange.ts';

function authenticationOf(config: ClientConfig): Partial<ClientMetadata> {
  if (isPublicClient(config)) return { token_endpoint_auth_method: 'none' };
  // The engine insists on a value. It is never compared, and no algorithm that would sign with it is on.
  if (usesSecret(config))
    return { token_endpoint_auth_method: 'client_secret_basic', client_secret: 'compared by its digest' };
  return { token_endpoint_auth_method: 'private_key_jwt', jwks: config.jwks, jwks_uri: config.jwks_uri };
}

function metadataOf({ id, config }: Client): ClientMetadata {
  const isService = config.kind === 'service';
  return {
    client_id: id,
    application_type: config.kind === 'native' ? 'native' : 'web',
    grant_types: isService
      ? ['client_credentials']
      : ['authorization_code', ...(config.refresh_tokens ? ['refresh_token'] : [])],
    response_types: isService ? [] : ['code'],
    redirect_uris: config.redirect_uris,
    post_logout_redirect_uris: config.post_logout_redirect_uris,
    id_token_signed_response_alg: config.signing_alg,
    require_pushed_authorization_requests: config.require_par,
    dpop_bound_access_tokens: config.require_dpop,
    ...authenticationOf(config),
  };
}

export const clientAdapter: Partial<Adapter> = {
  async find(id) {
    const client = await loadClient(currentExchange(), id);
    return client && !client.disabledBy ? metadataOf(client) : undefined;
  },
};
