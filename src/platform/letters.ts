import { brandOf } from './branding.ts';
import { textOn } from './colours.ts';
import { queueMail } from './mail.ts';
import type { Translate } from './messages/translate.ts';
import type { Scope } from './scope.ts';

/** Every mail that we send has this shape, as text and as HTML. */
export interface Letter {
  subject: string;
  intro: string;
  code?: string;
  link?: { href: string; label: string };
  notes: string[];
}

export function sendLetter(
  scope: Scope,
  t: Translate,
  to: string,
  letter: Letter,
  usefulSeconds: number,
): Promise<void> {
  const { subject, intro, code, link, notes } = letter;
  const text = [intro, code, link && `${link.label}:\n${link.href}`, ...notes].filter(Boolean).join('\n\n');
  const brand = brandOf(scope);
  const html = scope.render('mail/letter', {
    t,
    brand,
    onAccent: textOn(brand.accent),
    subject,
    intro,
    code,
    link,
    notes,
  });
  return queueMail(scope, { to, subject, html, text: `${text}\n` }, usefulSeconds);
}

export function sendCode(
  scope: Scope,
  t: Translate,
  to: string,
  { code, intro, warning }: { code: string; intro: string; warning: string },
): Promise<void> {
  const lifetime = scope.settings.GATEHOUSE_EMAIL_CODE_TTL;
  const subject = t('mail.code.subject', { brand: brandOf(scope).name, code });
  const notes = [t('mail.lifetime', { lifetime: t.duration(lifetime) }), warning];
  return sendLetter(scope, t, to, { subject, intro, code, notes }, lifetime);
}
