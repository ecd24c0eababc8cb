import { hasStrongFactor } from '../factors/store.ts';
import { toMfaRequirement, type MfaRequirement } from '../platform/fields.ts';
import { chooseTenant, holdsRequiredRole } from './choose-tenant.ts';
import { claimsFor, type Claims } from './claims.ts';
import { levelOf, meets, strictest, type Method } from './levels.ts';
import { deny, type Objection, type Question } from './question.ts';
import type { Membership } from './subject.ts';

export interface Allowed {
  outcome: 'allow';
  tenant: Membership | undefined;
  claims: Claims;
}

export type Decision = Allowed | Objection;

function demand(requirement: MfaRequirement, methods: readonly Method[]): Objection | undefined {
  if (requirement === 'none' || meets(levelOf(methods), requirement)) return undefined;
  return { outcome: 'step', reason: 'second_factor', requirement };
}

/** A sensitive change takes the account's best factor, proved now: a weaker one must not be able to remove it. */
function checkOwnFactor({ subject, methods, occasion }: Question): Objection | undefined {
  const own = strictest(subject.requireMfa, subject.factors.length > 0 ? 'any' : 'none');
  if (occasion !== 'sensitive') return demand(own, methods);
  const proved = methods.filter((method) => method !== 'trusted_browser');
  return demand(hasStrongFactor(subject.factors) ? 'strong' : own, proved);
}

/** What an account must satisfy to have a session. Nothing about apps or tenants is told before this. */
function checkAccount(question: Question): Objection | undefined {
  const { subject, requireVerifiedEmail, occasion } = question;
  if (subject.disabledBy) return deny('account_disabled');
  const ownFactor = checkOwnFactor(question);
  if (ownFactor) return ownFactor;
  // Apps trust the address that we send, and would hand over whichever account has it.
  if (requireVerifiedEmail && !subject.emailVerified) return { outcome: 'step', reason: 'unverified_email' };
  return occasion === 'sign_in' && subject.mustChangePassword
    ? { outcome: 'step', reason: 'password_change' }
    : undefined;
}

/** The one access decision. Every way in asks it, on every use, and has no rules of its own. Pure. */
export function decide(question: Question): Decision {
  const { subject, methods, app } = question;
  const objection = checkAccount(question);
  if (objection) return objection;
  if (!app) return { outcome: 'allow', tenant: undefined, claims: claimsFor(subject, undefined, undefined) };

  const { config, disabledBy } = app.client;
  if (disabledBy) return deny('client_disabled');
  const choice = chooseTenant(subject, config, app.tenant);
  if (choice.outcome !== 'chosen') return choice;
  const { tenant } = choice;
  if (!holdsRequiredRole(subject, config, tenant)) return deny('missing_role');

  // Last, so that nobody enrols a factor only to be refused.
  const requirement = strictest(
    toMfaRequirement(config.require_mfa),
    tenant?.requireMfa ?? 'none',
    app.requireMfa ?? 'none',
  );
  return (
    demand(requirement, methods) ?? { outcome: 'allow', tenant, claims: claimsFor(subject, config, tenant) }
  );
}
