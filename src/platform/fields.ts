import { z } from 'zod';

/** Field types that settings, seed files and commands share. */

// Strings too, since values may come from the environment.
export const flagSchema = z.union([z.boolean(), z.stringbool()], 'must be true or false');

/** One line of text that a person will read. */
export const labelSchema = z
  .string()
  .trim()
  .normalize('NFC')
  .min(1, 'must not be empty')
  .max(200, 'must have at most 200 characters')
  .regex(/^[^\p{Cc}\p{Cs}]*$/u, 'must be one line of text, without control characters');

export const slugSchema = z
  .string()
  .regex(/^[a-z0-9][a-z0-9_-]{0,62}$/, 'must be lower-case letters, digits, "-" or "_", such as acme-ltd');

export type MfaRequirement = 'none' | 'any' | 'strong';

/** `require_mfa` as operators write it. */
export const requireMfaSchema = z.union([z.literal('strong'), flagSchema], 'must be true, false or strong');

export function toMfaRequirement(value: boolean | 'strong'): MfaRequirement {
  if (value === 'strong') return value;
  return value ? 'any' : 'none';
}

export function fromMfaRequirement(requirement: MfaRequirement): boolean | 'strong' {
  return requirement === 'strong' ? requirement : requirement === 'any';
}

/** Who made a row, or switched it off. */
export type Author = 'seed' | 'operator' | 'person' | 'upstream';

export function isUuid(text: string): boolean {
  return /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i.test(text);
}
