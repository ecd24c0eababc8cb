import type { ClientInput } from '../../clients/schema.ts';
import type { Branding } from '../../platform/branding.ts';
import { Refusal } from '../../platform/errors.ts';
import { findLogo } from '../../platform/logos.ts';
import type { Scope } from '../../platform/scope.ts';
import { describeMissing, listStored } from '../../seeding/references.ts';
import { clientMentions } from '../../seeding/sections/clients.ts';
import { Invalid } from '../operation.ts';

/** A client or upstream must not be left naming what is gone: a later role or tenant of that name would inherit its trust. */
export async function refuseIfMentioned(scope: Scope, kind: 'role' | 'tenant', id: string): Promise<void> {
  const naming = (await listStored(scope)).filter(({ mentions }) =>
    mentions.some((mention) => mention.kind === kind && mention.id === id),
  );
  const lists = [...Map.groupBy(naming, (thing) => thing.kind)].map(
    ([sort, things]) => `these ${sort}s: ${things.map((thing) => thing.id).join(', ')}`,
  );
  if (lists.length > 0) throw new Refusal(`The ${kind} "${id}" is still named by ${lists.join('; and ')}.`);
}

export async function requireLogo(scope: Scope, branding: Branding | null | undefined): Promise<void> {
  if (branding?.logo && !(await findLogo(scope, branding.logo))) {
    throw new Invalid([
      { path: ['branding', 'logo'], message: 'is not in this store. A seed file brings an image in' },
    ]);
  }
}

export async function requireMentioned(scope: Scope, input: ClientInput): Promise<void> {
  const stored = await listStored(scope);
  const missing = clientMentions(input).filter(
    (mention) => !stored.some(({ kind, id }) => kind === mention.kind && id === mention.id),
  );
  if (missing.length > 0)
    throw new Invalid(
      missing.map((mention) => ({ path: mention.path, message: describeMissing(mention, stored) })),
    );
  await requireLogo(scope, input.branding);
}
