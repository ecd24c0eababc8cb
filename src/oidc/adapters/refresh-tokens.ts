import { errors, type Adapter } from 'oidc-provider';
import { lifetimesOf } from '../../clients/lifetimes.ts';
import { epochSeconds } from '../../platform/duration.ts';
import {
  attachRefreshToken,
  findRefreshToken,
  isReused,
  rotateRefreshToken,
} from '../../sessions/refresh-tokens.ts';
import { beforeAnswering, currentExchange, loadClient, ownClient } from '../exchange.ts';

export const refreshTokenAdapter: Partial<Adapter> = {
  // A refreshed ID token should carry no nonce (OIDC Core, section 12.2).
  async upsert(value, { jti, nonce, ...payload }) {
    const exchange = currentExchange();
    const { scope, nextRefreshToken } = exchange;
    // A successor was stored by `consume`, in one statement with the rotation.
    if (nextRefreshToken) return;
    const lifetimes = lifetimesOf(ownClient(payload).config, scope.settings);
    await beforeAnswering(
      exchange,
      attachRefreshToken(scope, payload.grantId ?? '', value, payload, lifetimes),
    );
  },

  async find(value) {
    const exchange = currentExchange();
    const token = exchange.readAhead
      ? exchange.readAhead.refreshToken
      : await findRefreshToken(exchange.scope, value);
    const client = token && (await loadClient(exchange, token.grant.clientId));
    if (!token || !client) return undefined;
    Object.assign(exchange, { refreshToken: token, grant: token.grant });
    const consumed =
      exchange.ctx.oidc.route === 'token'
        ? isReused(token, lifetimesOf(client.config, exchange.scope.settings))
        : token.replacedSecondsAgo !== undefined;
    return {
      ...token.payload,
      jti: value,
      iat: epochSeconds(token.issuedAt),
      exp: epochSeconds(token.expiresAt),
      consumed,
    };
  },

  async consume() {
    const exchange = currentExchange();
    const { scope, refreshToken } = exchange;
    if (!refreshToken) throw new Error('a refresh token was consumed without being found');
    exchange.nextRefreshToken = await rotateRefreshToken(
      scope,
      refreshToken,
      lifetimesOf(ownClient(refreshToken.grant).config, scope.settings),
    );
    if (!exchange.nextRefreshToken) throw new errors.InvalidGrant('refresh token already used');
  },

  // The engine goes on to destroy the grant, and the whole family with it.
  destroy: () => Promise.resolve(),
};
