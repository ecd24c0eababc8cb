import { changedFields } from '../audit/changes.ts';
import { audit } from '../audit/events.ts';
import { Missing, Refusal } from '../platform/errors.ts';
import type { Author } from '../platform/fields.ts';
import { didYouMean } from '../platform/nearest.ts';
import { sql } from '../platform/postgres/database.ts';
import { transaction, type Scope } from '../platform/scope.ts';
import { usesSecret } from './rules.ts';
import { CLIENT_DEFAULTS, type ClientConfig } from './schema.ts';

export interface Client {
  id: string;
  config: ClientConfig;
  secretDigest: Buffer | null;
  oldSecretDigest: Buffer | null;
  oldSecretUntil: Date | null;
  disabledBy: Author | null;
  createdBy: Author;
  createdAt: Date;
}

const COLUMNS = sql`id, config, secret_digest, old_secret_digest, old_secret_until, disabled_by, created_by, created_at`;

function withDefaults(row: Client): Client {
  return { ...row, config: { ...CLIENT_DEFAULTS, ...row.config } };
}

export function clientName(client: Client): string {
  return client.config.name ?? client.id;
}

/** Where to send someone who wants to open the app. */
export function clientHome({ config }: Client): string | undefined {
  if (config.url || config.kind === 'native') return config.url;
  const known = config.redirect_uris[0] ?? config.origins[0];
  return known && new URL('/', known).href;
}

export async function findClient({ db, realm }: Scope, id: string): Promise<Client | undefined> {
  const row = await db.first<Client>(
    sql`SELECT ${COLUMNS} FROM clients WHERE realm_id = ${realm.id} AND id = ${id}`,
  );
  return row && withDefaults(row);
}

export async function listClients({ db, realm }: Scope, ids?: string[]): Promise<Client[]> {
  const rows = await db.query<Client>(sql`
    SELECT ${COLUMNS} FROM clients WHERE realm_id = ${realm.id} AND (${ids}::text[] IS NULL OR id = ANY (${ids})) ORDER BY id`);
  return rows.map(withDefaults);
}

export async function requireClient(scope: Scope, id: string): Promise<Client> {
  const client = await findClient(scope, id);
  if (client) return client;
  const ids = (await listClients(scope)).map((known) => known.id);
  throw new Missing(`There is no client "${id}".${didYouMean(id, ids)}`);
}

/** The new client has no secret yet. */
export function createClient(scope: Scope, id: string, config: ClientConfig, by: Author): Promise<Client> {
  return transaction(scope, async (tx) => {
    const row = await tx.db.first<Client>(sql`
      INSERT INTO clients (realm_id, id, config, created_by) VALUES (${tx.realm.id}, ${id}, ${config}, ${by})
      ON CONFLICT DO NOTHING RETURNING ${COLUMNS}`);
    if (!row) throw new Refusal(`The client "${id}" exists already.`);
    await audit(tx, {
      type: 'client.created',
      clientId: id,
      details: { changes: changedFields(CLIENT_DEFAULTS, config) },
    });
    return row;
  });
}

export function updateClient(scope: Scope, client: Client, config: ClientConfig): Promise<void> {
  return transaction(scope, async (tx) => {
    const dropSecrets = usesSecret(config)
      ? sql``
      : sql`, secret_digest = NULL, old_secret_digest = NULL, old_secret_until = NULL`;
    await tx.db.query(
      sql`UPDATE clients SET config = ${config} ${dropSecrets} WHERE realm_id = ${tx.realm.id} AND id = ${client.id}`,
    );
    await audit(tx, {
      type: 'client.updated',
      clientId: client.id,
      details: { changes: changedFields(client.config, config) },
    });
  });
}

/** Null switches the client on. While it is off, its tokens are refused but kept. */
export function setClientDisabled(scope: Scope, id: string, by: Author | null): Promise<void> {
  return transaction(scope, async (tx) => {
    await tx.db.query(
      sql`UPDATE clients SET disabled_by = ${by} WHERE realm_id = ${tx.realm.id} AND id = ${id}`,
    );
    await audit(tx, { type: by ? 'client.disabled' : 'client.enabled', clientId: id });
  });
}

/** Its grants and consents go with it. */
export function removeClient(scope: Scope, id: string): Promise<void> {
  return transaction(scope, async (tx) => {
    await tx.db.query(sql`DELETE FROM clients WHERE realm_id = ${tx.realm.id} AND id = ${id}`);
    await audit(tx, { type: 'client.removed', clientId: id });
  });
}
