import { readFile, readdir } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Knex } from 'knex';
import { Refusal } from '../errors.ts';
import { packagePath } from '../paths.ts';
import { sql, type Database } from './database.ts';

const OLDEST_POSTGRES = 15;

// Names are recorded without an extension, so that the files' form can change.
export async function shippedMigrations(): Promise<string[]> {
  const files = await readdir(packagePath('migrations'));
  return files
    .filter((file) => file.endsWith('.sql'))
    .map((file) => file.slice(0, -'.sql'.length))
    .sort();
}

export async function appliedMigrations(db: Database): Promise<string[]> {
  const { exists } = await db.one<{ exists: boolean }>(
    sql`SELECT to_regclass('knex_migrations') IS NOT NULL AS exists`,
  );
  if (!exists) return [];
  return (await db.query<{ name: string }>(sql`SELECT name FROM knex_migrations`)).map((row) => row.name);
}

async function checkServer(db: Database): Promise<void> {
  const { major, encoding } = await db.one<{ major: number; encoding: string }>(sql`
    SELECT current_setting('server_version_num')::int / 10000 AS major, current_setting('server_encoding') AS encoding`);
  if (major < OLDEST_POSTGRES)
    throw new Refusal(`Gatehouse needs PostgreSQL ${OLDEST_POSTGRES} or later, and this is ${major}.`);
  if (encoding !== 'UTF8')
    throw new Refusal(`The database's encoding is ${encoding}; create it with ENCODING 'UTF8'.`);
}

function readMigration(name: string): Promise<string> {
  return readFile(packagePath('migrations', `${name}.sql`), 'utf8');
}

async function runKnex(url: string, names: string[]): Promise<void> {
  const { default: knex } = await import('knex');
  const silent = (): void => undefined;
  const migrator = knex({
    client: 'pg',
    connection: url,
    pool: { min: 0, max: 2 },
    log: { warn: silent, error: silent },
  });
  const migrationSource: Knex.MigrationSource<string> = {
    getMigrations: () => Promise.resolve(names),
    getMigrationName: (name) => name,
    async getMigration(name) {
      const text = await readMigration(name);
      return {
        up: async (connection) => void (await connection.raw(text.replaceAll('?', '\\?'))),
        down: () => Promise.reject(new Error('migrations only go forward; restore a backup instead')),
      };
    },
  };
  try {
    await migrator.migrate.latest({ migrationSource });
  } finally {
    await migrator.destroy();
  }
}

export async function lockMigrations(tx: Database): Promise<void> {
  // Asked again and again, since another node's migration may take longer than one query may.
  const lock = sql`SELECT 1 WHERE pg_try_advisory_xact_lock(hashtextextended('gatehouse migrations', 0))`;
  while (!(await tx.first(lock))) await sleep(50);
}

/** For a restore: inside its transaction, which Knex cannot join, and recorded as Knex would. */
export async function applyMigrations(tx: Database, names: string[]): Promise<void> {
  await checkServer(tx);
  await tx.query(sql`
    CREATE TABLE IF NOT EXISTS knex_migrations (id serial PRIMARY KEY, name varchar(255), batch integer, migration_time timestamptz)`);
  for (const name of names) {
    await tx.connection.query(await readMigration(name));
    await tx.query(sql`INSERT INTO knex_migrations (name, batch, migration_time) VALUES (${name}, 1, now())`);
  }
}

/** Brings the schema up to date, and names what it applied. Nodes that start together take turns. */
export async function migrate(db: Database, url: string): Promise<string[]> {
  const shipped = await shippedMigrations();
  return db.transaction(async (tx) => {
    await lockMigrations(tx);
    const applied = await appliedMigrations(tx);
    const unknown = applied.find((name) => !shipped.includes(name));
    if (unknown) {
      throw new Refusal(
        `This database has the migration ${unknown}, which this Gatehouse does not know. Upgrade Gatehouse, or check DATABASE_URL.`,
      );
    }
    const pending = shipped.filter((name) => !applied.includes(name));
    if (pending.length > 0) {
      await checkServer(tx);
      await runKnex(url, shipped);
    }
    return pending;
  });
}
