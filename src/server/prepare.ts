import { audit } from '../audit/events.ts';
import { maintainKeys } from '../keys/rotation.ts';
import type { OpenPlatform } from '../platform/platform.ts';
import { SYSTEM, scopeFor, type Scope } from '../platform/scope.ts';

export async function noteSecretRotation(scope: Scope, { changes }: OpenPlatform): Promise<void> {
  if (!changes.secretRotated) return;
  await audit(scope, { type: 'secret.rotated' });
  scope.log.warn('GATEHOUSE_SECRET was rotated; remove GATEHOUSE_SECRET_PREVIOUS');
}

/** Does what a store needs before it can serve, and resolves to the system's scope on it. */
export async function prepareStore(opened: OpenPlatform): Promise<Scope> {
  const scope = await scopeFor(opened.platform, SYSTEM);
  for (const migration of opened.changes.migrations) scope.log.info({ migration }, 'applied a migration');
  await noteSecretRotation(scope, opened);
  await maintainKeys(scope);
  return scope;
}
