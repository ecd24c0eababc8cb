import { randomUUID } from 'node:crypto';
import Router from '@koa/router';
import type { Context } from 'koa';
import * as oidc from 'openid-client';
import { koaLogout } from '../../sdk/src/index.ts';
import type { Person } from './person.ts';

/** An app as it is registered with Gatehouse. */
export interface Client {
  issuer: string;
  id: string;
  secret: string;
  url: string;
}

export interface RelyingParty {
  /** /login, /callback, /refresh, /logout and /backchannel-logout. */
  router: Router;
  signedIn: (ctx: Context) => Promise<Person | undefined>;
}

interface Session {
  person: Person;
  idToken: string;
  refreshToken: string;
  freshUntil: number;
}

const SIGN_IN_MS = 3_600_000;

function sessionFrom(tokens: oidc.TokenEndpointResponse & oidc.TokenEndpointResponseHelpers): Session {
  return {
    person: tokens.claims() as Person,
    idToken: tokens.id_token ?? '',
    refreshToken: tokens.refresh_token ?? '',
    freshUntil: Date.now() + (tokens.expires_in ?? 0) * 1000,
  };
}

/** Signs people in with the authorization code flow and PKCE. A real app keeps its sessions in its database. */
export async function relyingParty(client: Client): Promise<RelyingParty> {
  const issuer = new URL(client.issuer);
  const config = await oidc.discovery(issuer, client.id, client.secret, undefined, {
    execute: issuer.hostname === 'localhost' ? [oidc.allowInsecureRequests] : [],
  });
  const sessions = new Map<string, Session>();
  const router = new Router();

  // Cookies ignore the port, so apps on one host need names of their own.
  const sessionCookie = `${client.id}_session`;
  const sessionId = (ctx: Context): string => ctx.cookies.get(sessionCookie) ?? '';
  // One cookie for each attempt ties the answer to this browser, and keeps two tabs apart.
  const verifierCookie = (state: string): string => `${client.id}_verifier_${state}`;

  function requireOwnForm(ctx: Context): void {
    if (ctx.get('origin') !== client.url) ctx.throw(403, 'This form came from another site.');
  }

  /** Brings today's roles, or the news that the person may no longer use this app. */
  async function refresh(id: string): Promise<void> {
    const session = sessions.get(id);
    if (!session) return;
    try {
      Object.assign(session, sessionFrom(await oidc.refreshTokenGrant(config, session.refreshToken)));
    } catch (error) {
      if (!(error instanceof oidc.ResponseBodyError && error.error === 'invalid_grant')) throw error;
      sessions.delete(id);
    }
  }

  router.get('/login', async (ctx) => {
    const [state, verifier] = [oidc.randomState(), oidc.randomPKCECodeVerifier()];
    ctx.cookies.set(verifierCookie(state), verifier, {
      sameSite: 'lax',
      path: '/callback',
      maxAge: SIGN_IN_MS,
    });
    const url = oidc.buildAuthorizationUrl(config, {
      redirect_uri: `${client.url}/callback`,
      scope: 'openid profile email roles',
      state,
      code_challenge: await oidc.calculatePKCECodeChallenge(verifier),
      code_challenge_method: 'S256',
      ...('switch' in ctx.query && { prompt: 'select_account' }),
    });
    ctx.redirect(url.href);
  });

  router.get('/callback', async (ctx) => {
    const url = new URL(`/callback${ctx.search}`, client.url);
    const state = url.searchParams.get('state') ?? '';
    const verifier = ctx.cookies.get(verifierCookie(state));
    if (!verifier) return ctx.throw(400, 'This sign-in is over, or was started in another browser.');
    ctx.cookies.set(verifierCookie(state), null, { path: '/callback' });

    const tokens = await oidc
      .authorizationCodeGrant(config, url, {
        pkceCodeVerifier: verifier,
        expectedState: state,
        idTokenExpected: true,
      })
      .catch((error: unknown) => {
        if (error instanceof oidc.AuthorizationResponseError || error instanceof oidc.ResponseBodyError)
          ctx.throw(403, `Gatehouse answered: ${error.error_description ?? error.error}`);
        throw error;
      });
    const id = randomUUID();
    sessions.delete(sessionId(ctx));
    sessions.set(id, sessionFrom(tokens));
    ctx.cookies.set(sessionCookie, id, { sameSite: 'lax' });
    ctx.redirect('/');
  });

  router.post('/refresh', async (ctx) => {
    requireOwnForm(ctx);
    await refresh(sessionId(ctx));
    ctx.redirect('/');
  });

  router.post('/logout', (ctx) => {
    requireOwnForm(ctx);
    const session = sessions.get(sessionId(ctx));
    sessions.delete(sessionId(ctx));
    ctx.cookies.set(sessionCookie, null);
    const url = oidc.buildEndSessionUrl(config, {
      post_logout_redirect_uri: `${client.url}/`,
      ...(session && { id_token_hint: session.idToken }),
    });
    ctx.redirect(url.href);
  });

  // Gatehouse calls this when a session ends, wherever the person signed out.
  router.post(
    '/backchannel-logout',
    koaLogout({
      issuer: client.issuer,
      clientId: client.id,
      onLogout({ sid }) {
        for (const [id, { person }] of sessions) if (person.sid === sid) sessions.delete(id);
      },
    }),
  );

  return {
    router,
    async signedIn(ctx) {
      const id = sessionId(ctx);
      if ((sessions.get(id)?.freshUntil ?? Infinity) <= Date.now()) await refresh(id);
      return sessions.get(id)?.person;
    },
  };
}
