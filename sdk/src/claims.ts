import type { JWTPayload } from 'jose';

/** What an access token says. A service's token has no session, roles or tenant. */
export interface Claims extends JWTPayload {
  sub: string;
  client_id: string;
  exp: number;
  scope?: string;
  sid?: string;
  roles?: string[];
  permissions?: string[];
  tenant?: string;
  tenant_id?: number;
  tenant_name?: string;
  amr?: string[];
  acr?: string;
  cnf?: { jkt?: string };
}
