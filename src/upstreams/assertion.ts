import { normalizeEmail } from '../accounts/email.ts';
import { labelSchema } from '../platform/fields.ts';
import { UpstreamFailure } from './failure.ts';
import type { Upstream } from './store.ts';

/** Who an upstream says that someone is. Only upstream, source and subject identify them. */
export interface Assertion {
  upstreamId: string;
  source: string;
  subject: string;
  email: string | undefined;
  emailVerified: boolean;
  name: string | null;
  /** Only those that the upstream's `groups` name. */
  groups: string[];
  /** When they last proved themselves there, if the upstream tells. */
  authenticatedAt?: number;
}

export function domainOf(email: string): string {
  return email.split('@')[1] ?? '';
}

/** Whether the upstream's word on the address opens the account that has it. */
export function isTrustedFor({ config }: Upstream, { email, emailVerified }: Assertion): boolean {
  return emailVerified && config.trusted_domains.includes(domainOf(email ?? ''));
}

/** Whether its word is as good as a mailed code. A tenant runs its own upstream, which could call any address verified. */
export function provesAddress(upstream: Upstream, assertion: Assertion): boolean {
  return upstream.config.tenant ? isTrustedFor(upstream, assertion) : assertion.emailVerified;
}

function textsIn(value: unknown): string[] {
  return [value].flat().flatMap((item) => {
    const isPlain = typeof item === 'string' || typeof item === 'boolean' || Number.isSafeInteger(item);
    return isPlain ? [String(item)] : [];
  });
}

// A directory spells one name in many ways.
function foldDn(dn: string): string {
  return dn.toLowerCase().replace(/\s*([,=])\s*/g, '$1');
}

/** `read` gives the value or values of one claim or attribute. */
export function assertionFrom({ id, source, config }: Upstream, read: (name: string) => unknown): Assertion {
  const { claims, kind } = config;
  const values = (name: string | undefined): string[] => (name === undefined ? [] : textsIn(read(name)));
  const [subject = '', another] = values(claims.subject);
  if (another !== undefined || !/^[^\p{Cc}\p{Cs}]{1,500}$/u.test(subject))
    throw new UpstreamFailure('invalid', `the answer has no single, usable "${claims.subject}"`);

  const email = normalizeEmail(values(claims.email)[0] ?? '');
  // LDAP and SAML have no word for it. There, the operator's trust in the domain stands for it.
  const emailVerified = claims.email_verified
    ? /^(true|1)$/i.test(values(claims.email_verified).join())
    : config.trusted_domains.includes(domainOf(email ?? ''));
  const fold = kind === 'ldap' ? foldDn : (name: string) => name;
  const held = new Set(values(claims.groups).map(fold));
  return {
    upstreamId: id,
    source,
    subject,
    email,
    emailVerified,
    name: labelSchema.safeParse(values(claims.name)[0]).data ?? null,
    groups: Object.keys(config.groups).filter((group) => held.has(fold(group))),
  };
}
