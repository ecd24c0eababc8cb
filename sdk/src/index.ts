export { expressGuard, expressLogout, fetchGuard, fetchLogout, koaGuard, koaLogout } from './adapters.ts';
export type { Claims } from './claims.ts';
export { AuthError, type AuthErrorCode } from './errors.ts';
export type { Logout, LogoutOptions } from './logout.ts';
export { hasPermission, type Requirements } from './requirements.ts';
export { createVerifier, type IncomingRequest, type Verifier, type VerifierOptions } from './verifier.ts';
