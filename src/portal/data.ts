import { Readable } from 'node:stream';
import { keepingAnAdmin } from '../access/admins.ts';
import { normalizeEmail } from '../accounts/email.ts';
import { notify } from '../accounts/notices.ts';
import { audit } from '../audit/events.ts';
import { Refusal } from '../platform/errors.ts';
import { renderMessage } from '../platform/web/pages.ts';
import { deleteAccount } from '../sessions/account-status.ts';
import { clearSessionCookie } from '../signin/session-cookie.ts';
import { exportAccount } from './export.ts';
import type { PortalPage } from './page.ts';

export const dataPage: PortalPage = {
  path: '/account/data',
  section: 'security',
  sensitive: 'account',
  show: ({ t }) => ({ view: 'data', title: t('data.title') }),
  actions: {
    async download({ ctx, scope, subject }) {
      await audit(scope, { type: 'account.exported', accountId: subject.id });
      ctx.attachment('account.json');
      ctx.body = Readable.from(exportAccount(scope, subject), { objectMode: false });
    },
    async delete({ ctx, scope, t, subject }, form) {
      if (normalizeEmail(form.text('email')) !== subject.email)
        return { field: 'email', text: t('data.wrong_email') };
      try {
        await keepingAnAdmin(scope, async (tx) => {
          await deleteAccount(tx, subject.id);
          await notify(tx, subject, 'deleted');
        });
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        return { text: t('data.last_admin') };
      }
      clearSessionCookie(ctx);
      renderMessage(ctx, 200, { title: t('data.deleted.title'), text: t('data.deleted.text') });
    },
  },
};
