import type { CountryCode } from 'libphonenumber-js/min';
import { z } from 'zod';
import { labelSchema } from '../platform/fields.ts';
import { phoneLibrary } from '../platform/late-libraries.ts';

const PLACEHOLDER = /\{(tenant|tenant_domain|ticket)\}/g;

/** How a client of kind `ticket` wants its tickets. The defaults are those of the PHP package jmluang/sso-consumer. */
export const ticketSchema = z.strictObject({
  url: z
    .string()
    .max(2000)
    .refine((url) => /\?.*\{ticket\}/.test(url), 'must have {ticket} in its query')
    .refine(
      (url) => !/[{}]/.test(url.replace(PLACEHOLDER, '')),
      'may hold only {tenant_domain}, {tenant} and {ticket}',
    )
    .default('https://{tenant_domain}/admin-app/sso/consume?ticket={ticket}'),
  system: labelSchema.optional(),
  issuer: labelSchema.default('sso-portal'),
  version: z.union([z.literal([1, 2]), z.enum(['1', '2']).transform(Number)], 'must be 1 or 2').default(2),
  home_country: z
    .string()
    .toUpperCase()
    .refine(
      (code): code is CountryCode => phoneLibrary().isSupportedCountry(code),
      'must be a two-letter country code, such as CN or US',
    )
    .default('CN'),
});

export type TicketOptions = z.output<typeof ticketSchema>;

export function ticketOptions(config: { ticket?: TicketOptions }): TicketOptions {
  return config.ticket ?? ticketSchema.parse({});
}

export function ticketUrl(
  { url }: TicketOptions,
  values: Record<'tenant' | 'tenant_domain' | 'ticket', string>,
): string {
  return url.replace(PLACEHOLDER, (_match, name: keyof typeof values) => values[name]);
}
