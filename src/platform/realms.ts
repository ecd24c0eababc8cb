import { DEFAULT_BRAND, type Branding } from './branding.ts';
import type { Platform } from './platform.ts';
import { sql } from './postgres/database.ts';

export const DEFAULT_REALM = 'default';

export interface Registration {
  mode: 'off' | 'invite' | 'open';
  /** With any, only addresses at these domains register without an invitation. */
  domains: string[];
}

export interface RealmConfig {
  branding: Branding;
  registration: Registration;
}

export const REALM_DEFAULTS: RealmConfig = { branding: {}, registration: { mode: 'off', domains: [] } };

export interface Realm {
  id: number;
  slug: string;
  name: string;
  config: RealmConfig;
  issuer: string;
  /** The issuer's path, without a closing slash. */
  basePath: string;
}

export async function listRealms({ db, settings }: Platform): Promise<Realm[]> {
  const rows = await db.query<Pick<Realm, 'id' | 'slug' | 'config'>>(
    sql`SELECT id, slug, config FROM realms ORDER BY id`,
  );
  return rows.map((row) => {
    const issuer = settings.GATEHOUSE_ISSUER + (row.slug === DEFAULT_REALM ? '' : `/realms/${row.slug}`);
    const config = { ...REALM_DEFAULTS, ...row.config };
    return {
      ...row,
      config,
      name: config.branding.name ?? DEFAULT_BRAND.name,
      issuer,
      basePath: new URL(issuer).pathname.replace(/\/$/, ''),
    };
  });
}

export async function saveRealmConfig({ db }: Platform, id: number, config: RealmConfig): Promise<void> {
  await db.query(sql`UPDATE realms SET config = ${config} WHERE id = ${id}`);
}
