import { tenancyOf } from '../access/choose-tenant.ts';
import { findTenant } from '../access/tenants.ts';
import type { Visit } from './visit.ts';

/** Gives the pages and mail of this visit the look of its app and, once one is named, of its tenant. */
export async function dress({ scope, flow, client }: Visit): Promise<void> {
  if (!client) return;
  const { config } = client;
  const slug =
    config.tenant ??
    (tenancyOf(config) !== 'none' ? (flow.request.tenant ?? flow.progress?.tenant) : undefined);
  const tenant = slug === undefined ? undefined : await findTenant(scope, slug);
  scope.branding = { ...config.branding, ...tenant?.branding };
}
