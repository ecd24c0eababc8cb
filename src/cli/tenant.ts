import type { Command } from 'commander';
import { removeMembership } from '../access/memberships.ts';
import { listTenants, requireTenant, setTenantDisabled } from '../access/tenants.ts';
import { requireAccount } from '../accounts/store.ts';
import { Refusal } from '../platform/errors.ts';
import { tenantKeys } from '../seeding/sections/tenants.ts';
import { addVerb, print, table, type JsonOption } from './output.ts';
import { withStore } from './store.ts';
import { addSwitchVerbs, statusJson, statusOf } from './switches.ts';

async function list(options: JsonOption): Promise<void> {
  const tenants = await withStore(listTenants);
  print(
    options,
    tenants.map((tenant) => ({
      id: tenant.id,
      slug: tenant.slug,
      ...tenantKeys(tenant),
      ...statusJson(tenant),
    })),
    table(
      tenants,
      {
        SLUG: (tenant) => tenant.slug,
        ID: (tenant) => tenant.id,
        NAME: (tenant) => tenant.name,
        DOMAIN: (tenant) => tenant.domain,
        'REQUIRES MFA': (tenant) => tenantKeys(tenant).require_mfa,
        STATUS: statusOf,
      },
      'There are no tenants. Declare them in a seed.',
    ),
  );
}

async function removeMember(slug: string, typedEmail: string, options: JsonOption): Promise<void> {
  const email = await withStore(async (scope) => {
    await requireTenant(scope, slug);
    const account = await requireAccount(scope, typedEmail);
    if (await removeMembership(scope, account.id, slug)) return account.email;
    throw new Refusal(`${account.email} is not a member of ${slug}.`);
  });
  print(options, { slug, email, removed: true }, [
    `${email} is no longer a member of ${slug}. If a seed file lists this membership, take it out there too.`,
  ]);
}

export function addTenantCommand(program: Command): void {
  const tenant = program.command('tenant').description('List tenants, switch them off and remove members.');
  addVerb(tenant, 'list', 'List the tenants.').action(list);
  addSwitchVerbs(tenant, {
    key: 'slug',
    disabling: 'Refuse sign-ins to the tenant, and its tokens, until it is enabled.',
    find: requireTenant,
    set: setTenantDisabled,
  });
  addVerb(
    tenant,
    'remove-member <slug> <email>',
    'Take an account out of a tenant, with its roles there.',
  ).action(removeMember);
}
