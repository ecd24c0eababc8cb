import type { Method } from '../../access/levels.ts';
import { checkPassword } from '../../accounts/check-password.ts';
import { displayEmail } from '../../accounts/email.ts';
import { findAccountsById } from '../../accounts/store.ts';
import { chargeFailure, secondsToWait, sourceAllowance } from '../../accounts/throttle.ts';
import { canSendMail } from '../../platform/mail.ts';
import { authenticated } from '../flow.ts';
import { knownDevice } from '../known-device.ts';
import type { Action, ShowPage, StepNamed } from '../step.ts';
import { isTrusted } from '../trust-cookie.ts';
import { appName } from '../visit.ts';
import { passkeyOptions, spendPasskey } from './passkey-challenge.ts';

export type Entrance = StepNamed<'password'>;

export const passwordPage: ShowPage<Entrance> = async (visit, { subject }) => ({
  view: 'password',
  title: visit.ctx.state.t('password.title', { app: appName(visit) }),
  email: visit.flow.request.loginHint ?? (subject ? displayEmail(subject.email) : ''),
  isAgain: subject !== undefined,
  remembered: subject !== undefined && visit.session?.remembered,
  passkey: await passkeyOptions(visit),
  canReset: canSendMail(visit.scope.settings),
  canRegister: !subject && visit.scope.realm.config.registration.mode === 'open',
});

export const password: Action<Entrance> = async ({ ctx, scope, flow, client }, _step, form) => {
  const { t } = ctx.state;
  const [email, typed] = [form.text('email'), form.text('password')];
  if (!email.trim()) return { field: 'email', text: t('password.no_email') };
  if (!typed) return { field: 'password', text: t('password.no_password') };

  const result = await checkPassword(scope, {
    email,
    password: typed,
    clientId: client?.id,
    knownDevice: (account) => knownDevice(ctx, account),
  });
  if (result.outcome === 'wrong') return { field: 'password', text: t('password.wrong') };
  if (result.outcome === 'throttled') {
    const { waitSeconds } = result;
    return { waitSeconds, text: t('password.throttled', { wait: t.duration(waitSeconds) }) };
  }
  const { accountId, credentialsVersion } = result;
  const methods: Method[] = (await isTrusted(ctx, accountId))
    ? ['password', 'trusted_browser']
    : ['password'];
  Object.assign(
    flow,
    authenticated({ accountId, credentialsVersion, methods, remembered: form.text('remember') !== '' }),
  );
};

export const passkeyAlone: Action<Entrance> = async (visit, _step, form) => {
  const { scope, t } = visit.ctx.state;
  // A passkey cannot be guessed, but each try is written to the audit log.
  const allowance = sourceAllowance(scope, 'passkey');
  const waitSeconds = await secondsToWait(scope, allowance);
  if (waitSeconds > 0)
    return { waitSeconds, text: t('password.throttled', { wait: t.duration(waitSeconds) }) };

  const accountId = await spendPasskey(visit, form);
  const [account] = accountId ? await findAccountsById(scope, [accountId]) : [];
  if (!account) {
    await chargeFailure(scope, allowance);
    return { text: t('passkey.wrong') };
  }
  const { id, credentialsVersion } = account;
  Object.assign(
    visit.flow,
    authenticated({
      accountId: id,
      credentialsVersion,
      methods: ['passkey'],
      remembered: form.text('remember') !== '',
    }),
  );
};
