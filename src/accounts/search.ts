import { isUuid } from '../platform/fields.ts';
import { sql, sqlIf, type Sql } from '../platform/postgres/database.ts';
import type { Scope } from '../platform/scope.ts';
import { normalizeEmail } from './email.ts';
import { ACCOUNT_COLUMNS, type Account } from './store.ts';

function matching(typed: string): Sql {
  const text = normalizeEmail(typed) ?? typed.trim().normalize('NFC');
  if (isUuid(text)) return sql`id = ${text}`;
  // The index needs three letters or digits together. With fewer, only the start of an address is compared.
  if (!/[\p{L}\d]{3}/u.test(text) && /^[\x20-\x7e]*$/.test(text)) {
    const start = text.toLowerCase();
    return sql`email >= ${start} AND email < ${`${start}zzzz`} AND starts_with(email, ${start})`;
  }
  const pattern = `%${text.replace(/[\\%_]/g, '\\$&')}%`;
  return sql`lower(email || ' ' || coalesce(name, '') || ' ' || coalesce(username, '')) LIKE lower(${pattern})`;
}

/** By address. `text` is an id, or a part of an address, name or username; `among` is SQL for account ids. */
export function searchAccounts(
  { db, realm }: Scope,
  filter: { text?: string; after?: string; among?: Sql },
  limit: number | null,
): Promise<Account[]> {
  return db.search(sql`
    SELECT ${ACCOUNT_COLUMNS} FROM accounts WHERE realm_id = ${realm.id}
      ${sqlIf(filter.text, sql`AND ${matching(filter.text ?? '')}`)}
      ${sqlIf(filter.among, sql`AND id IN (${filter.among})`)}
      ${sqlIf(filter.after, sql`AND email > ${filter.after}`)}
    ORDER BY email LIMIT ${limit}`);
}
