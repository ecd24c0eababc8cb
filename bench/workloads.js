// Each workload's `prepare(peer, connection, user)` returns the timed operation for one connection;
// `verify(peer, result, checkJwt)` runs afterwards on a random sample of its results.
import assert from 'node:assert/strict';
import { hash } from 'node:crypto';
import { REDIRECT_URI, RESOURCE, secret } from './lib/fixtures.js';

export const basic = (client) => `Basic ${btoa(`${client.id}:${client.secret}`)}`;

export async function token({ metadata, client }, connection, form) {
  const tokens = await connection.json(metadata.token_endpoint, { auth: basic(client), form });
  assert.ok(tokens.access_token, 'no access_token');
  return tokens;
}

/** Authorization code + PKCE. With `user` it signs in from a clean jar; without, the session must suffice. */
export async function codeFlow(peer, connection, { user, offline } = {}) {
  const [verifier, state, nonce] = [secret(), secret(), secret()];
  const authorizeUrl = `${peer.metadata.authorization_endpoint}?${new URLSearchParams({
    client_id: peer.client.id,
    redirect_uri: REDIRECT_URI,
    response_type: 'code',
    code_challenge: hash('sha256', verifier, 'base64url'),
    code_challenge_method: 'S256',
    state,
    nonce,
    ...peer.authorizeParams,
    ...(offline && peer.offlineParams),
  })}`;
  if (user) connection.cookies.clear();
  let { location } = await connection.request(authorizeUrl, { headers: { accept: 'text/html' } });
  if (user) location = await peer.signIn(connection, user, { loginUrl: location, authorizeUrl });

  const code = location?.searchParams.get('code');
  if (!code || location.searchParams.get('state') !== state) throw new Error(`no code in ${location}`);
  const tokens = await token(peer, connection, {
    grant_type: 'authorization_code',
    code,
    code_verifier: verifier,
    redirect_uri: REDIRECT_URI,
  });
  assert.ok(tokens.id_token, 'no id_token');
  return { tokens, nonce };
}

async function verifyCodeFlow(peer, { tokens, nonce }, checkJwt) {
  assert.equal((await checkJwt(tokens.id_token, peer.client.id)).nonce, nonce);
}

export const workloads = {
  client_credentials: {
    prepare: (peer, connection) => () =>
      token({ metadata: peer.metadata, client: peer.service ?? peer.client }, connection, {
        grant_type: 'client_credentials',
        scope: 'api',
        resource: RESOURCE,
      }),
    async verify(peer, tokens, checkJwt) {
      const claims = await checkJwt(tokens.access_token, RESOURCE);
      assert.equal(claims.scope, 'api');
    },
  },

  refresh: {
    async prepare(peer, connection, user) {
      let { tokens } = await codeFlow(peer, connection, { user, offline: true });
      return async () => {
        const { refresh_token } = tokens;
        const next = await token(peer, connection, { grant_type: 'refresh_token', refresh_token });
        assert.ok(next.refresh_token && next.refresh_token !== refresh_token, 'not rotated');
        assert.ok(next.id_token || peer.refreshOmitsIdToken, 'no id_token');
        return (tokens = next);
      };
    },
    verify: (peer, tokens, checkJwt) =>
      tokens.id_token ? checkJwt(tokens.id_token, peer.client.id) : checkJwt(tokens.access_token),
  },

  sso: {
    async prepare(peer, connection, user) {
      await codeFlow(peer, connection, { user });
      return () => codeFlow(peer, connection);
    },
    verify: verifyCodeFlow,
  },

  userinfo: {
    async prepare(peer, connection, user) {
      const { tokens } = await codeFlow(peer, connection, { user });
      const auth = `Bearer ${tokens.access_token}`;
      return async () => {
        const claims = await connection.json(peer.metadata.userinfo_endpoint, { auth });
        assert.equal(claims.email, user.email);
        return { claims, tokens };
      };
    },
    async verify(peer, { claims, tokens }, checkJwt) {
      assert.equal(claims.sub, (await checkJwt(tokens.id_token, peer.client.id)).sub);
    },
  },

  introspection: {
    async prepare(peer, connection, user) {
      const { tokens } = await codeFlow(peer, connection, { user });
      const request = { auth: basic(peer.client), form: { token: tokens.access_token } };
      return async () => {
        const answer = await connection.json(peer.metadata.introspection_endpoint, request);
        assert.equal(answer.active, true);
        return answer;
      };
    },
    verify: (peer, answer) => assert.equal(answer.client_id, peer.client.id),
  },

  password: {
    skip: (peer) => !peer.passwordHash,
    prepare: (peer, connection, user) => () => codeFlow(peer, connection, { user }),
    verify: verifyCodeFlow,
  },
};
