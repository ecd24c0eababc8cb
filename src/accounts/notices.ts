import { HOUR } from '../platform/duration.ts';
import { sendLetter } from '../platform/letters.ts';
import { canSendMail } from '../platform/mail.ts';
import { translator } from '../platform/messages/translate.ts';
import type { Scope } from '../platform/scope.ts';
import type { Account } from './store.ts';

export type Notice =
  | 'password'
  | 'email'
  | 'factor_added'
  | 'factor_removed'
  | 'recovery_codes'
  | 'token'
  | 'linked'
  | 'unlinked'
  | 'deleted';

/** Tells the owner of a sensitive change, in case it was not theirs. */
export async function notify(
  scope: Scope,
  account: Pick<Account, 'email' | 'locale'>,
  notice: Notice,
  values: Record<string, string> = {},
): Promise<void> {
  if (!canSendMail(scope.settings)) return;
  const t = translator(account.locale, scope.origin.locale);
  const all = { ...values, brand: scope.realm.name };
  const letter = {
    subject: t(`notice.${notice}.subject`, all),
    intro: t(`notice.${notice}.intro`, all),
    notes: [t('notice.warning')],
  };
  await sendLetter(scope, t, account.email, letter, 24 * HOUR);
}
