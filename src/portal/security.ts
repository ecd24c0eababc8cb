import type { PortalPage } from './page.ts';

/** An overview. Each change has a page of its own, which asks for fresh authentication. */
export const securityPage: PortalPage = {
  path: '/account/security',
  section: 'security',
  show: ({ t, subject }) => ({ view: 'security', title: t('nav.security'), subject }),
};
