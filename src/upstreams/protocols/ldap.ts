import { isIP } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client, Filter, InvalidCredentialsError, type Entry } from 'ldapts';
import type { Scope } from '../../platform/scope.ts';
import { assertionFrom, type Assertion } from '../assertion.ts';
import { UpstreamFailure, describeCauses } from '../failure.ts';
import { secretOf, type Upstream } from '../store.ts';

const BINARY_ATTRIBUTES = ['objectGUID', 'objectSid'];

export interface DirectoryEntry {
  assertion: Assertion;
  hasPassword(password: string): Promise<boolean>;
}

function filterFor({ config }: Upstream, email: string): string {
  return config.filter.replace(/\{(email|user)\}/g, (_match, part) =>
    Filter.escape(part === 'email' ? email : (email.split('@')[0] ?? '')),
  );
}

function valuesOf(entry: Entry, name: string): string[] {
  const found = Object.entries(entry).find(([key]) => key.toLowerCase() === name.toLowerCase());
  return [found?.[1] ?? []]
    .flat()
    .map((value) => (typeof value === 'string' ? value : value.toString('hex')));
}

/** Searches for the one entry of an address, and hands it to `use` while the connection is open. */
export async function withEntry<T>(
  scope: Scope,
  upstream: Upstream,
  email: string,
  use: (entry: DirectoryEntry) => Promise<T>,
): Promise<T | undefined> {
  const { url, start_tls, certificates, bind_dn, base_dn, claims } = upstream.config;
  const timeout = upstream.config.timeout * 1000;
  const host = new URL(url).hostname.replace(/^\[|\]$/g, '');
  const tls = { host, servername: isIP(host) ? undefined : host, ca: certificates };
  const isLdaps = url.startsWith('ldaps:');
  const client = new Client({ url, timeout, connectTimeout: timeout, tlsOptions: isLdaps ? tls : undefined });

  // The library's own time-outs leave out the TLS handshake.
  async function step<Result>(what: string, work: () => Promise<Result>): Promise<Result> {
    const timer = new AbortController();
    const late = sleep(timeout, undefined, timer).then(() => Promise.reject(new Error('timed out')));
    try {
      return await Promise.race([work(), late]);
    } catch (error) {
      throw new UpstreamFailure('unavailable', `${what}: ${describeCauses(error)}`);
    } finally {
      timer.abort();
    }
  }

  let mayConnect = true;
  function overConnection<Result>(what: string, work: () => Promise<Result>): Promise<Result> {
    return step(what, () => {
      // The library would connect again by itself, without StartTLS.
      if (!mayConnect && !client.isConnected) throw new Error('the connection was closed');
      mayConnect = false;
      return work();
    });
  }

  async function hasPassword(dn: string, password: string): Promise<boolean> {
    // A bind without a password is anonymous, and succeeds (RFC 4513, 5.1.2). Some servers cut at a NUL.
    if (!password || password.includes('\0') || !dn) return false;
    try {
      await client.bind(dn, password);
      return true;
    } catch (error) {
      if (error instanceof InvalidCredentialsError) return false;
      throw error;
    }
  }

  try {
    if (!isLdaps && start_tls) await overConnection('StartTLS', () => client.startTLS(tls));
    if (bind_dn)
      await overConnection('binding as bind_dn', () => client.bind(bind_dn, secretOf(scope, upstream)));
    const { searchEntries } = await overConnection('searching', () =>
      client.search(base_dn, {
        filter: filterFor(upstream, email),
        attributes: Object.values(claims),
        explicitBufferAttributes: BINARY_ATTRIBUTES,
        sizeLimit: 2,
      }),
    );
    const [entry, another] = searchEntries;
    if (another)
      scope.log.warn({ upstream: upstream.id }, 'an address matches several entries of a directory');
    if (!entry || another) return undefined;
    return await use({
      assertion: assertionFrom(upstream, (name) => valuesOf(entry, name)),
      hasPassword: (password) =>
        overConnection('binding as the person', () => hasPassword(entry.dn, password)),
    });
  } finally {
    client.unbind().catch(() => undefined);
  }
}
