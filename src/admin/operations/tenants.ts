import { z } from 'zod';
import { tenantSchema } from '../../access/schema.ts';
import {
  createTenant,
  findTenant,
  listTenants,
  removeTenant,
  requireTenant,
  setTenantDisabled,
  updateTenant,
  type Tenant,
} from '../../access/tenants.ts';
import { Refusal } from '../../platform/errors.ts';
import { flagSchema, fromMfaRequirement, requireMfaSchema, toMfaRequirement } from '../../platform/fields.ts';
import { operation } from '../operation.ts';
import { pageSchema, pageThrough, searchSchema } from '../paging.ts';
import { refuseIfMentioned, requireLogo } from './references.ts';
import { STATUS, applyActive, mfaRequirement, nothing, stated, statusOf } from './shapes.ts';

export const byTenant = z.strictObject({ tenant: z.string().describe("The tenant's slug.") });

const tenantShape = z
  .strictObject({
    id: z.int(),
    slug: z.string(),
    name: z.string(),
    domain: z.string().nullable(),
    branding: z.strictObject({ name: z.string(), logo: z.string(), accent: z.string() }).partial().nullable(),
    require_mfa: mfaRequirement,
    ...STATUS,
  })
  .meta({ id: 'Tenant' });

function tenantView(tenant: Tenant): z.output<typeof tenantShape> {
  const { id, slug, name, domain, branding } = tenant;
  return {
    id,
    slug,
    name,
    domain,
    branding,
    require_mfa: fromMfaRequirement(tenant.requireMfa),
    ...statusOf(tenant),
  };
}

export const tenantOperations = {
  listTenants: operation({
    method: 'GET',
    path: '/tenants',
    summary: 'List the tenants that you administer.',
    level: 'any',
    input: searchSchema,
    output: pageSchema(tenantShape),
    async run(scope, wish, { isSuper, tenants }) {
      const own = (await listTenants(scope)).filter(({ slug }) => isSuper || tenants.has(slug));
      return pageThrough(own, wish, ({ slug, name, domain }) => [slug, name, domain], tenantView);
    },
  }),

  createTenant: operation({
    method: 'POST',
    path: '/tenants',
    status: 201,
    summary: 'Create a tenant.',
    level: 'super',
    input: tenantSchema,
    output: tenantShape,
    async run(scope, { slug, name = slug, domain = null, branding = null, require_mfa, active }) {
      if (await findTenant(scope, slug)) throw new Refusal(`The tenant "${slug}" exists already.`);
      await requireLogo(scope, branding);
      const tenant = await createTenant(
        scope,
        slug,
        { name, domain, branding, requireMfa: toMfaRequirement(require_mfa) },
        'operator',
      );
      await applyActive(tenant, active, (by) => setTenantDisabled(scope, tenant, by));
      return tenantView(await requireTenant(scope, slug));
    },
  }),

  getTenant: operation({
    method: 'GET',
    path: '/tenants/{tenant}',
    summary: 'Show a tenant.',
    level: 'tenant',
    input: byTenant,
    output: tenantShape,
    run: async (scope, { tenant }) => tenantView(await requireTenant(scope, tenant)),
  }),

  updateTenant: operation({
    method: 'PATCH',
    path: '/tenants/{tenant}',
    summary: 'Change what is stated; null clears.',
    level: 'super',
    input: byTenant.extend({
      name: tenantSchema.shape.name,
      domain: tenantSchema.shape.domain.nullable(),
      branding: tenantSchema.shape.branding.nullable(),
      require_mfa: requireMfaSchema.optional(),
      active: flagSchema.optional(),
    }),
    output: tenantShape,
    async run(scope, { tenant: slug, name, domain, branding, require_mfa, active }) {
      const tenant = await requireTenant(scope, slug);
      await requireLogo(scope, branding);
      const changes = stated({
        name,
        domain,
        branding,
        requireMfa: require_mfa === undefined ? undefined : toMfaRequirement(require_mfa),
      });
      if (Object.keys(changes).length > 0) await updateTenant(scope, tenant, { ...tenant, ...changes });
      await applyActive(tenant, active, (by) => setTenantDisabled(scope, tenant, by));
      return tenantView(await requireTenant(scope, slug));
    },
  }),

  deleteTenant: operation({
    method: 'DELETE',
    path: '/tenants/{tenant}',
    summary: 'Delete a tenant with its memberships. Its accounts stay.',
    level: 'super',
    input: byTenant,
    output: nothing,
    async run(scope, { tenant: slug }) {
      const tenant = await requireTenant(scope, slug);
      await refuseIfMentioned(scope, 'tenant', slug);
      await removeTenant(scope, tenant);
    },
  }),
};
