import type { WebRouter } from '../platform/web/context.ts';
import type { DirectTokens } from './auth-api/caller.ts';
import { addAuthApiRoutes } from './auth-api/routes.ts';
import { addDeviceRoutes } from './device.ts';
import { addForwardAuthRoutes } from './forward-auth.ts';
import { addPassportRoutes } from './passport.ts';
import { addTicketRoutes } from './tickets.ts';

export function addGatewayRoutes(router: WebRouter, tokens: DirectTokens): void {
  addPassportRoutes(router);
  addAuthApiRoutes(router, tokens);
  addTicketRoutes(router);
  addForwardAuthRoutes(router);
  addDeviceRoutes(router);
}
