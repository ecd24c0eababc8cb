import { sql } from '../platform/postgres/database.ts';
import type { Scope } from '../platform/scope.ts';

/** Many apps come with an account of such a name, and would hand it to whoever we say has it. */
const BUILT_IN = ['admin', 'administrator', 'root', 'system'];

export async function keepFormerUsername(
  { db, realm }: Scope,
  accountId: string,
  username: string | null,
): Promise<void> {
  if (username === null) return;
  await db.query(sql`
    INSERT INTO former_usernames (realm_id, username, account_id) VALUES (${realm.id}, ${username.toLowerCase()}, ${accountId})
    ON CONFLICT (realm_id, username) DO UPDATE SET account_id = excluded.account_id`);
}

/** Whether only an admin may give this username to the account. */
export async function isReservedUsername(
  { db, realm }: Scope,
  accountId: string,
  username: string,
): Promise<boolean> {
  const lowered = username.toLowerCase();
  const former = await db.first<{ accountId: string }>(
    sql`SELECT account_id FROM former_usernames WHERE realm_id = ${realm.id} AND username = ${lowered}`,
  );
  return former ? former.accountId !== accountId : BUILT_IN.includes(lowered);
}
