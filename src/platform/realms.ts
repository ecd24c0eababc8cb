import type { Platform } from './platform.ts';
import { sql } from './postgres/database.ts';

export const DEFAULT_REALM = 'default';

export interface Realm {
  id: number;
  slug: string;
  name: string;
  issuer: string;
  /** The issuer's path, without a closing slash. */
  basePath: string;
}

export async function listRealms({ db, settings }: Platform): Promise<Realm[]> {
  const rows = await db.query<Pick<Realm, 'id' | 'slug' | 'name'>>(
    sql`SELECT id, slug, name FROM realms ORDER BY id`,
  );
  return rows.map((row) => {
    const issuer = settings.GATEHOUSE_ISSUER + (row.slug === DEFAULT_REALM ? '' : `/realms/${row.slug}`);
    return { ...row, issuer, basePath: new URL(issuer).pathname.replace(/\/$/, '') };
  });
}
