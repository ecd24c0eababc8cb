import { appendFile, mkdtemp, rm } from 'node:fs/promises';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { createLocalJWKSet, jwtVerify } from 'jose';
import { useEmbeddedPostgres } from '../../src/platform/postgres/embedded.ts';
import { makeUser } from './fixtures.js';
import { Connection } from './http.js';
import { drive } from './load.js';
import { cpuMs, idleMs, rssMiB } from './process.js';

/** Every option takes a value. */
export function readOptions(defaults) {
  const all = { connections: '16', warmup: '3', seconds: '8', ...defaults };
  return parseArgs({
    options: Object.fromEntries(
      Object.entries(all).map(([name, value]) => [name, { type: 'string', default: value }]),
    ),
  }).values;
}

/** Runs `work(defer)`, and then what it has deferred, last first. */
async function cleaningUp(work) {
  const cleanUps = [];
  try {
    return await work((cleanUp) => cleanUps.unshift(cleanUp));
  } finally {
    for (const cleanUp of cleanUps) await cleanUp();
  }
}

/** Without DATABASE_URL, everything runs on a throwaway embedded PostgreSQL, with its stock settings and `tuning`. */
export function withPostgres(work, tuning = '') {
  return cleaningUp(async (defer) => {
    if (!process.env.DATABASE_URL) {
      const folder = await mkdtemp(join(tmpdir(), 'gatehouse-bench-'));
      defer(() => rm(folder, { recursive: true }));
      await (await useEmbeddedPostgres(folder)).release();
      await appendFile(join(folder, 'postgres', 'postgresql.conf'), tuning);
      const postgres = await useEmbeddedPostgres(folder);
      defer(postgres.release);
      process.env.DATABASE_URL = postgres.url;
    }
    const interrupted = new Promise((resolve) => process.once('SIGINT', resolve).once('SIGTERM', resolve));
    if (await Promise.race([work().then(() => false), interrupted])) process.exitCode = 1;
  }).then(() => process.exit());
}

/** A peer is peers/NAME.js exporting setup(). It gets a new database and process. `NAME+VARIANT` passes a variant. */
export function withPeer(label, { connections, ...more }, work) {
  return cleaningUp(async (defer) => {
    const [name, variant] = label.split('+');
    const users = Array.from({ length: Number(connections) }, (_, index) => makeUser(index));
    const peer = await (await import(`../peers/${name}.js`)).setup({ users, defer, variant, ...more });
    Object.assign(peer, { users }, await peer.start());
    defer(peer.stop);
    return work(peer);
  });
}

export async function measure(peer, workload, { warmup, seconds }, users = peer.users) {
  const connections = users.map(() => new Connection());
  try {
    const keys = createLocalJWKSet(await connections[0].json(peer.metadata.jwks_uri));
    const checkJwt = async (jwt, audience) =>
      (await jwtVerify(jwt, keys, { algorithms: ['RS256'], issuer: peer.metadata.issuer, audience })).payload;
    const operations = [];
    for (const [index, user] of users.entries())
      operations.push(await workload.prepare(peer, connections[index], user, index));
    const { ops, elapsedMs, p50, p99, errors, sample, used } = await drive(operations, {
      warmupMs: warmup * 1000,
      durationMs: seconds * 1000,
      meters: {
        server: () => cpuMs(peer.pid),
        database: () => (peer.database ? cpuMs(peer.database.postmasterPid) : 0),
        driver: () => (process.cpuUsage().user + process.cpuUsage().system) / 1000,
        idle: idleMs,
      },
    });
    if (errors.count) console.error(`${errors.count} failed, first: ${errors.first}`);
    if (!ops) throw new Error('no operation succeeded');
    for (const result of sample) await workload.verify(peer, result, checkJwt);
    const accounted = used.server + used.database + used.driver + used.idle;
    return {
      'ops/s': (ops * 1000) / elapsedMs,
      'p50 ms': p50,
      'p99 ms': p99,
      'server CPU ms/op': used.server / ops,
      'PG CPU ms/op': used.database / ops,
      'driver CPU ms/op': used.driver / ops,
      'RSS after MiB': rssMiB(peer.pid),
      // The share of the machine that something else used; a run above a few percent is disturbed.
      'other CPU %': Math.max(0, 100 - (100 * accounted) / (elapsedMs * availableParallelism())),
      errors: errors.count,
      verified: sample.length,
    };
  } finally {
    for (const connection of connections) connection.close();
  }
}
