import { SWEEP_BATCH, sql, type Database, type Sql } from '../platform/postgres/database.ts';

/** Sessions and grants are found by `due_at`, since `expires_at` changes too often to have an index. */
export const HAS_EXPIRED = sql`due_at <= now() AND expires_at <= now()`;

/** Takes rows that were due, but have been used since, out of the sweep's way. True when more may be left. */
export async function postponeDue(db: Database, table: Sql, condition: Sql = sql`true`): Promise<boolean> {
  const postponed = await db.search(sql`
    UPDATE ${table} SET due_at = expires_at WHERE ctid = ANY (ARRAY (
      SELECT ctid FROM ${table} WHERE due_at <= now() AND expires_at > now() AND ${condition}
      LIMIT ${SWEEP_BATCH} FOR NO KEY UPDATE SKIP LOCKED
    )) RETURNING 1`);
  return postponed.length === SWEEP_BATCH;
}
