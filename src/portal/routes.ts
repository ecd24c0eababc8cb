import { displayEmail } from '../accounts/email.ts';
import type { WebRouter } from '../platform/web/context.ts';
import { renderPage } from '../platform/web/pages.ts';
import { requireSession } from '../signin/require-session.ts';

export function addPortalRoutes(router: WebRouter): void {
  router.get('/', async (ctx) => {
    const signedIn = await requireSession(ctx, '/');
    if (!signedIn) return;
    renderPage(ctx, 'portal/home', {
      title: ctx.state.t('home.title'),
      account: displayEmail(signedIn.subject.email),
    });
  });
}
