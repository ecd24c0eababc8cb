import type { ClientConfig } from '../clients/schema.ts';
import { findClient, type Client } from '../clients/store.ts';
import type { WebContext } from '../platform/web/context.ts';
import { RequestFailure } from '../platform/web/failure.ts';

/** The client that a URL names. Whether it is switched on is for the decision to say. */
export async function appOfKind(
  ctx: WebContext,
  id: string | null | undefined,
  kind: ClientConfig['kind'],
): Promise<Client> {
  const client = id ? await findClient(ctx.state.scope, id) : undefined;
  if (client?.config.kind !== kind) throw new RequestFailure(404, 'error.not_found');
  return client;
}
