import { randomBytes } from 'node:crypto';
import { parentOf } from './process.js';

async function connected(connectionString, use) {
  if (!connectionString)
    throw new Error('set DATABASE_URL to a local PostgreSQL role that may create databases');
  const { default: pg } = await import('pg');
  const client = new pg.Client({ connectionString });
  await client.connect();
  try {
    return await use(client);
  } finally {
    await client.end();
  }
}

/** Creates an empty database beside DATABASE_URL's; `defer` receives the step that drops it. */
export async function scratchDatabase(defer) {
  const admin = process.env.DATABASE_URL;
  const name = `peer_${randomBytes(6).toString('hex')}`;
  const postmasterPid = await connected(admin, async (client) => {
    await client.query(`CREATE DATABASE ${name}`);
    defer(() => connected(admin, (c) => c.query(`DROP DATABASE ${name} WITH (FORCE)`)));
    return parentOf((await client.query('SELECT pg_backend_pid() AS pid')).rows[0].pid);
  });
  const url = Object.assign(new URL(admin), { pathname: name }).href;
  return { url, postmasterPid, query: (sql) => connected(url, (client) => client.query(sql)) };
}
