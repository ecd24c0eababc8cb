import { isLoopbackHost } from '../platform/addresses.ts';
import { describeError } from '../platform/errors.ts';
import { createLog } from '../platform/log.ts';
import { canSendMail, mayTravelPlain, smtpTransport } from '../platform/mail.ts';
import { sql } from '../platform/postgres/database.ts';
import { parseRedisUrl } from '../platform/redis-url.ts';
import { connectRedis } from '../platform/redis.ts';
import type { Scope } from '../platform/scope.ts';
import type { Settings } from '../platform/settings.ts';
import { failure, ok, unless, warning, type Finding } from './finding.ts';

/** The checks of what Gatehouse runs on. */

const TOLERABLE_SKEW_SECONDS = 2;
const HARMFUL_SKEW_SECONDS = 20;

export async function checkIssuer({ GATEHOUSE_ISSUER: issuer }: Settings): Promise<Finding[]> {
  const url = `${issuer}/.well-known/openid-configuration`;
  const isLocal = isLoopbackHost(new URL(issuer).hostname);
  const local =
    isLocal &&
    warning(
      `${issuer} can be reached only from this machine.`,
      'Set GATEHOUSE_ISSUER to the public https URL.',
    );
  try {
    const response = await fetch(url, { redirect: 'manual', signal: AbortSignal.timeout(5000) });
    const answer = (await response.json().catch(() => ({}))) as { issuer?: string };
    const said = answer.issuer
      ? `names the issuer ${answer.issuer}`
      : `answers ${response.status}, without a discovery document`;
    const wrong =
      answer.issuer !== issuer &&
      failure(
        `${url} ${said}.`,
        'Give the server the same GATEHOUSE_ISSUER, and have the proxy pass the path on unchanged.',
      );
    return unless([wrong, local], `${issuer} answers.`);
  } catch (error) {
    const cause = describeError((error as Error).cause ?? error);
    return unless(
      [
        failure(
          `${url} does not answer: ${cause}.`,
          'Start the server, and check DNS, the certificate and the proxy.',
        ),
        local,
      ],
      '',
    );
  }
}

export function checkProxy({
  GATEHOUSE_ISSUER: issuer,
  GATEHOUSE_TRUSTED_PROXIES: proxies,
}: Settings): Finding[] {
  const fix = "Set GATEHOUSE_TRUSTED_PROXIES to your proxy's address.";
  return unless(
    [
      issuer.startsWith('https:') &&
        proxies.length === 0 &&
        failure('A proxy ends TLS but is not trusted, so everyone shares its address and one throttle.', fix),
      proxies.some((entry) => /\/[0-3]$/.test(entry)) &&
        failure('Nearly every address counts as a proxy, so callers can choose their own.', fix),
    ],
    proxies.length > 0 ? `Trusted: ${proxies.join(', ')}.` : 'None is needed for this issuer.',
  );
}

export async function checkDatabase({ db, settings }: Scope): Promise<Finding[]> {
  const { version, lax, connections } = await db.one<{
    version: string;
    lax: string[];
    connections: number;
  }>(sql`
    SELECT current_setting('server_version') AS version, current_setting('max_connections')::int AS connections,
      ARRAY (SELECT name FROM pg_settings WHERE name IN ('fsync', 'synchronous_commit', 'full_page_writes') AND setting = 'off') AS lax`);
  const wanted = settings.GATEHOUSE_WORKERS * settings.GATEHOUSE_DATABASE_POOL;
  return unless(
    [
      lax.length > 0 &&
        failure(
          `${lax.join(' and ')} is off, so a crash could bring revoked tokens back.`,
          "Turn it on in PostgreSQL's configuration.",
        ),
      wanted >= connections &&
        failure(
          `One node may open ${wanted} connections, and PostgreSQL allows ${connections}.`,
          'Lower GATEHOUSE_DATABASE_POOL, or raise max_connections.',
        ),
      !settings.DATABASE_URL &&
        warning(
          'The store is embedded, so it serves one node.',
          'Run gatehouse backup regularly, or set DATABASE_URL.',
        ),
    ],
    `PostgreSQL ${version}, at full durability.`,
  );
}

export async function checkClock({ db }: Scope): Promise<Finding[]> {
  const before = Date.now();
  const { now } = await db.one<{ now: Date }>(sql`SELECT clock_timestamp() AS now`);
  const skew = Math.round(Math.max(0, before - now.getTime(), now.getTime() - Date.now()) / 1000);
  if (skew <= TOLERABLE_SKEW_SECONDS) return [ok("It agrees with the database's.")];
  return [
    (skew > HARMFUL_SKEW_SECONDS ? failure : warning)(
      `It is ${skew} s off the database's, which upsets codes and lifetimes.`,
      'Run NTP on both machines.',
    ),
  ];
}

export async function checkRedis({ REDIS_URL: url }: Settings): Promise<Finding[]> {
  const target = url && parseRedisUrl(url);
  if (!target) return [ok('Not configured: PostgreSQL does its work.')];
  const redis = await connectRedis(target, createLog('silent'));
  const written = await redis.attempt((client) => client.set('gatehouse:doctor', '', 'EX', 1));
  redis.close();
  return [
    written
      ? ok('It takes writes.')
      : failure('It does not answer, or takes no writes.', 'Check REDIS_URL and its password, or unset it.'),
  ];
}

export async function checkSmtp(settings: Settings): Promise<Finding[]> {
  const { SMTP_URL: url, GATEHOUSE_MAIL_FROM: from } = settings;
  if (!url) {
    return [
      canSendMail(settings)
        ? warning('Mail is written to files.', 'Set SMTP_URL.')
        : failure('Nobody can receive a code, a reset link or an invitation.', 'Set SMTP_URL.'),
    ];
  }
  const { host } = new URL(url);
  const refusal = await (await smtpTransport(url)).verify().then(() => undefined, describeError);
  return unless(
    [
      refusal !== undefined &&
        failure(`${host} takes no mail: ${refusal}`, "Check SMTP_URL's host, port and password."),
      mayTravelPlain(url) &&
        warning('Codes could be sent without TLS.', 'Use smtps://, or add ?requireTLS=true to SMTP_URL.'),
      !from &&
        warning('The sender is no-reply@ the issuer, which may count as spam.', 'Set GATEHOUSE_MAIL_FROM.'),
    ],
    `${host} takes mail.`,
  );
}
