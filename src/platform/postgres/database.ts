import pg from 'pg';
import { errorCode } from '../errors.ts';
import type { Log } from '../log.ts';
import { sql, type Sql } from './sql.ts';

export { seconds, sql, sqlIf, type Sql } from './sql.ts';

/** The pool, or one transaction. Rows come back with their column names in camel case. */
export interface Database {
  query<Row>(statement: Sql): Promise<Row[]>;
  first<Row>(statement: Sql): Promise<Row | undefined>;
  /** For a statement that always returns a row. */
  one<Row>(statement: Sql): Promise<Row>;
  /** Inside a transaction this joins it. */
  transaction<T>(work: (tx: Database) => Promise<T>): Promise<T>;
  /** Runs `action` once the work so far is committed. */
  afterCommit(action: () => void): void;
  /** For libraries that bring their own SQL. */
  connection: pg.Pool | pg.PoolClient;
}

export function createPool(url: string, size: number, log: Log, queryTimeoutMs?: number): pg.Pool {
  const pool = new pg.Pool({
    connectionString: url,
    max: size,
    connectionTimeoutMillis: 5000,
    query_timeout: queryTimeoutMs,
    application_name: 'gatehouse',
  });
  // An unheard 'error' event ends the process. The query that was under way reports its own failure.
  pool.on('error', (err) => log.warn({ err }, 'lost an idle database connection'));
  pool.on('connect', (client) => client.on('error', () => undefined));
  return pool;
}

function camelCase(name: string): string {
  return name.replace(/_([a-z])/g, (_match, letter: string) => letter.toUpperCase());
}

function readers(
  connection: Database['connection'],
): Pick<Database, 'query' | 'first' | 'one' | 'connection'> {
  async function query<Row>(statement: Sql): Promise<Row[]> {
    const values: unknown[] = [];
    const text = statement.render(values);
    const { fields, rows } = await connection.query<unknown[]>({ text, values, rowMode: 'array' });
    const names = fields.map((field) => camelCase(field.name));
    return rows.map((row) => Object.fromEntries(names.map((name, index) => [name, row[index]])) as Row);
  }
  return {
    connection,
    query,
    first: async <Row>(statement: Sql) => (await query<Row>(statement))[0],
    async one<Row>(statement: Sql) {
      const [row] = await query<Row>(statement);
      if (!row) throw new Error('the statement returned no row');
      return row;
    },
  };
}

export function databaseOn(pool: pg.Pool): Database {
  return {
    ...readers(pool),
    afterCommit: (action) => action(),
    async transaction(work) {
      const client = await pool.connect();
      const actions: (() => void)[] = [];
      const tx: Database = {
        ...readers(client),
        transaction: (inner) => inner(tx),
        afterCommit: (action) => void actions.push(action),
      };
      let isBroken = false;
      try {
        await client.query('BEGIN');
        const result = await work(tx);
        await client.query('COMMIT');
        for (const action of actions) action();
        return result;
      } catch (error) {
        await client.query('ROLLBACK').catch(() => (isBroken = true));
        throw error;
      } finally {
        client.release(isBroken);
      }
    },
  };
}

/** Waits until no other transaction, on any node, holds the lock of this name. */
export async function lockUntilCommit(tx: Database, name: string): Promise<void> {
  await tx.query(sql`SELECT pg_advisory_xact_lock(hashtextextended(${name}, 0))`);
}

export const SWEEP_BATCH = 1000;

/** Deletes one batch, so that no sweep holds locks for long. True when more may be left. */
export async function deleteBatch(db: Database, table: Sql, condition: Sql): Promise<boolean> {
  const deleted = await db.query(sql`
    DELETE FROM ${table} WHERE ctid = ANY (ARRAY (
      SELECT ctid FROM ${table} WHERE ${condition} LIMIT ${SWEEP_BATCH} FOR UPDATE SKIP LOCKED
    )) RETURNING 1`);
  return deleted.length === SWEEP_BATCH;
}

export function isUniqueViolation(error: unknown): boolean {
  return errorCode(error) === '23505';
}

/** Whether the database is away or full, so that the same request may work later. */
export function isOutage(error: unknown): boolean {
  if (
    /^(08|53|57P|ECONN|EPIPE|ETIMEDOUT|EHOSTUNREACH|ENETUNREACH|ENOTFOUND|EAI_AGAIN)/.test(
      errorCode(error) ?? '',
    )
  )
    return true;
  // pg gives these no code.
  return (
    error instanceof Error &&
    /^Connection terminated|^timeout exceeded when|^Query read timeout|not queryable/.test(error.message)
  );
}
