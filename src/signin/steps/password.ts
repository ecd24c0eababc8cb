import { checkPassword } from '../../accounts/check-password.ts';
import { displayEmail } from '../../accounts/email.ts';
import { MINUTE } from '../../platform/duration.ts';
import { knownDevice } from '../known-device.ts';
import type { StepHandler, StepNamed } from '../step.ts';
import { appName } from '../visit.ts';

/** How long a right password waits for the account's second factor. */
const PENDING_SECONDS = 15 * MINUTE;

export const passwordStep: StepHandler<StepNamed<'password'>> = {
  page: (visit, { subject }) => ({
    view: 'password',
    title: visit.ctx.state.t('password.title', { app: appName(visit) }),
    email: visit.flow.request.loginHint ?? (subject ? displayEmail(subject.email) : ''),
    isAgain: subject !== undefined,
    remembered: subject !== undefined && visit.session?.remembered,
  }),
  actions: {
    async password({ ctx, scope, flow, client }, _step, form) {
      const { t } = ctx.state;
      const [email, password] = [form.text('email'), form.text('password')];
      if (!email.trim()) return { field: 'email', text: t('password.no_email') };
      if (!password) return { field: 'password', text: t('password.no_password') };

      const result = await checkPassword(scope, {
        email,
        password,
        clientId: client?.id,
        knownDevice: knownDevice(ctx, email),
      });
      if (result.outcome === 'wrong') return { field: 'password', text: t('password.wrong') };
      if (result.outcome === 'throttled') {
        const { waitSeconds } = result;
        return { waitSeconds, text: t('password.throttled', { wait: t.duration(waitSeconds) }) };
      }
      flow.progress = undefined;
      flow.pending = {
        accountId: result.accountId,
        methods: ['password'],
        remembered: form.text('remember') !== '',
        until: Date.now() + PENDING_SECONDS * 1000,
      };
    },
  },
};
