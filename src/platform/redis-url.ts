export interface RedisTarget {
  topology: 'single' | 'sentinel' | 'cluster';
  nodes: { host: string; port: number }[];
  tls: boolean;
  username?: string;
  password?: string;
  /** The master's name, for Sentinel. */
  name?: string;
  db: number;
}

const SHAPE = /^redis(s?)(?:\+(sentinel|cluster))?:\/\/(?:([^/]*)@)?([^/@?#]+)((?:\/[^/?#]*)*)$/;

/** `redis[s][+sentinel|+cluster]://[user:password@]host[:port][,host…][/master][/db]`; no URL parser takes a host list. */
export function parseRedisUrl(text: string): RedisTarget | undefined {
  const [, secure, kind, credentials, hosts, path = ''] = SHAPE.exec(text) ?? [];
  if (!hosts) return undefined;
  const topology = kind === 'sentinel' || kind === 'cluster' ? kind : 'single';
  const urls = hosts.split(',').map((host) => URL.parse(`redis://${credentials ?? ''}@${host}`));
  if (!urls.every((url) => url !== null) || (topology === 'single' && urls.length > 1)) return undefined;

  const segments = path.split('/').filter(Boolean);
  const name = topology === 'sentinel' ? segments.shift() : undefined;
  if ((topology === 'sentinel' && !name) || !/^\d*$/.test(segments.join('/'))) return undefined;
  if (topology === 'cluster' && Number(segments[0] ?? 0) !== 0) return undefined;
  try {
    return {
      topology,
      nodes: urls.map((url) => ({
        host: url.hostname.replace(/^\[|\]$/g, ''),
        port: Number(url.port) || (topology === 'sentinel' ? 26_379 : 6379),
      })),
      tls: secure === 's',
      username: decodeURIComponent(urls[0]?.username ?? '') || undefined,
      password: decodeURIComponent(urls[0]?.password ?? '') || undefined,
      name,
      db: Number(segments[0] ?? 0),
    };
  } catch {
    return undefined;
  }
}
