import { z } from 'zod';
import { changedFields } from '../audit/changes.ts';
import { audit } from '../audit/events.ts';
import { brandingSchema } from '../platform/branding.ts';
import { saveRealmConfig, type RealmConfig } from '../platform/realms.ts';
import { transaction, type Scope } from '../platform/scope.ts';
import { domainSchema } from './schema.ts';

const registrationSchema = z
  .strictObject({
    mode: z.enum(['off', 'invite', 'open']),
    domains: z.array(domainSchema).default([]),
  })
  .refine(({ mode, domains }) => mode === 'open' || domains.length === 0, {
    path: ['domains'],
    error: 'applies only to mode: open',
  });

/** What a seed says of its realm as a whole. */
export const realmConfigSchema = z.strictObject({
  branding: brandingSchema.optional(),
  registration: registrationSchema.optional(),
});

export function updateRealm(scope: Scope, stated: Partial<RealmConfig>): Promise<void> {
  return transaction(scope, async (tx) => {
    const config = { ...tx.realm.config, ...stated };
    await saveRealmConfig(tx, tx.realm.id, config);
    await audit(tx, { type: 'realm.updated', details: { changes: changedFields(tx.realm.config, config) } });
  });
}
