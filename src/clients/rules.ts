import type { z } from 'zod';
import { isLoopbackHost } from '../platform/addresses.ts';
import type { ClientConfig, ClientInput } from './schema.ts';
import { IDENTITY_SCOPES, allowedScopes } from './scopes.ts';
import { redirectUriProblem } from './uris.ts';

type Complain = (path: (string | number)[], message: string) => void;

const PEOPLE_ONLY = [
  'redirect_uris',
  'post_logout_redirect_uris',
  'backchannel_logout_uri',
  'third_party',
  'role_map',
  'default_role',
  'require_roles',
  'require_mfa',
  'tenancy',
  'tenant',
] as const;

export function isPublicClient(config: ClientConfig): boolean {
  return config.kind === 'spa' || config.kind === 'native';
}

export function usesSecret(config: ClientConfig): boolean {
  return !isPublicClient(config) && !config.jwks && !config.jwks_uri;
}

/** Whether it may be shown tokens that were meant for its `audience`. */
export function servesApi(config: ClientConfig): boolean {
  return config.audience !== undefined && !isPublicClient(config) && !config.third_party;
}

function checkKind(client: ClientInput, complain: Complain): void {
  if (client.kind !== 'service') {
    if (client.redirect_uris.length === 0)
      complain(['redirect_uris'], 'needs at least one URI, where the app receives its code');
    return;
  }
  for (const key of PEOPLE_ONLY) {
    const value = client[key];
    if (Array.isArray(value) ? value.length > 0 : value)
      complain([key], 'does not apply to kind: service, which signs no person in');
  }
}

function checkRedirects(client: ClientInput, complain: Complain): void {
  for (const key of ['redirect_uris', 'post_logout_redirect_uris'] as const) {
    client[key].forEach((uri, index) => {
      const problem = redirectUriProblem(uri, {
        isNative: client.kind === 'native',
        allowsHttp: client.allow_http,
      });
      if (problem) complain([key, index], problem);
    });
  }
}

function checkCredentials(client: ClientInput, complain: Complain): void {
  const [first, second] = (['secret', 'jwks', 'jwks_uri'] as const).filter((key) => client[key]);
  if (first && isPublicClient(client))
    complain([first], `does not apply to kind: ${client.kind}, which can keep nothing secret`);
  if (second) complain([second], `cannot stand beside ${first}; a client has one way to prove itself`);

  const keysUrl = URL.parse(client.jwks_uri ?? '');
  if (keysUrl?.protocol === 'http:' && !isLoopbackHost(keysUrl.hostname) && !client.allow_http) {
    complain(
      ['jwks_uri'],
      'must use https unless it is on loopback; on a network that you trust, set allow_http: true',
    );
  }
}

function checkScopes(client: ClientInput, complain: Complain): void {
  client.scopes.forEach((scope, index) => {
    if (IDENTITY_SCOPES.includes(scope))
      complain(['scopes', index], `is built in; list only the scopes of your own APIs`);
  });
  client.default_scopes?.forEach((scope, index) => {
    if (!allowedScopes(client).includes(scope))
      complain(['default_scopes', index], 'is neither built in nor listed under scopes');
  });
}

function checkLimits(client: ClientInput, complain: Complain): void {
  if (client.tenant && client.tenancy && client.tenancy !== 'required') {
    complain(
      ['tenancy'],
      `cannot be "${client.tenancy}" for a client that is bound to a tenant; leave it out`,
    );
  }
  if (client.bind_tokens.includes('address') && client.bind_tokens.includes('network')) {
    complain(['bind_tokens'], 'takes address or network, not both');
  }
}

/** The rules that span several keys. */
export function checkClientRules(client: ClientInput, context: z.RefinementCtx): void {
  const complain: Complain = (path, message) => context.addIssue({ code: 'custom', path, message });
  for (const check of [checkKind, checkRedirects, checkCredentials, checkScopes, checkLimits])
    check(client, complain);
}
