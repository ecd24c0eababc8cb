import { randomUUID } from 'node:crypto';
import { findClient, listClients } from '../clients/store.ts';
import { signToken } from '../keys/sign.ts';
import { MINUTE, epochSeconds } from '../platform/duration.ts';
import { describeError } from '../platform/errors.ts';
import type { JobData } from '../platform/jobs.ts';
import type { Scope } from '../platform/scope.ts';
import type { Session } from './store.ts';

const TIMEOUT_MS = 10_000;
const LOGOUT_EVENT = 'http://schemas.openid.net/event/backchannel-logout';

/** Its destination is the client's id. The token is signed at each try, so the queue holds none. */
export interface LogoutNotice extends JobData {
  accountId: string;
  sessionId: string;
}

export async function queueLogoutNotices(scope: Scope, sessions: Session[]): Promise<void> {
  const clients = await listClients(
    scope,
    sessions.flatMap((session) => Object.keys(session.apps)),
  );
  const listening = clients.filter((client) => client.config.backchannel_logout_uri);
  const notices = sessions.flatMap((session) =>
    listening
      .filter((client) => Object.hasOwn(session.apps, client.id))
      .map((client) => ({
        realmId: scope.realm.id,
        destination: client.id,
        accountId: session.accountId,
        sessionId: session.id,
      })),
  );
  await scope.jobs.enqueue<LogoutNotice>(scope.db, 'logout', notices);
}

/** OIDC Back-Channel Logout 1.0, section 2.5. The URI is the operator's own, so it may be a private address. */
export async function deliverLogoutNotice(scope: Scope, notice: LogoutNotice): Promise<void> {
  // Read now, so that correcting a wrong URI also mends the notices that are waiting.
  const config = (await findClient(scope, notice.destination))?.config;
  if (!config?.backchannel_logout_uri) return;

  const token = await signToken(scope, config.signing_alg, 'logout+jwt', {
    aud: notice.destination,
    sub: notice.accountId,
    sid: notice.sessionId,
    jti: randomUUID(),
    exp: epochSeconds() + 2 * MINUTE,
    events: { [LOGOUT_EVENT]: {} },
  });
  const response = await fetch(config.backchannel_logout_uri, {
    method: 'POST',
    headers: { 'content-type': 'application/x-www-form-urlencoded' },
    body: `logout_token=${token}`,
    redirect: 'manual',
    signal: AbortSignal.timeout(TIMEOUT_MS),
  }).catch((cause: Error) => {
    throw new Error(`no answer: ${describeError(cause.cause ?? cause)}`, { cause });
  });
  await response.body?.cancel();
  if (!response.ok) throw new Error(`the app answered ${response.status}`);
}
