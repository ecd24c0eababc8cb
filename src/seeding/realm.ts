import { updateRealm } from '../access/realms.ts';
import { changedFields } from '../audit/changes.ts';
import type { RealmConfig } from '../platform/realms.ts';
import type { Scope } from '../platform/scope.ts';
import { stepFor, type Step } from './section.ts';

/** A key that the seed leaves out stays as it is, so that a file about one app does not undo another's. */
export function planRealm({ realm }: Scope, stated: Partial<RealmConfig>, exists: boolean): Step[] {
  const fields = changedFields(realm.config, { ...realm.config, ...stated });
  return stepFor({ kind: 'realm', id: realm.slug, exists }, fields, async (tx) => {
    if (fields.length > 0) await updateRealm(tx, stated);
  });
}
