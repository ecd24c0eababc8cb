import type Koa from 'koa';
import { hasPermission } from '../sdk/src/index.ts';
import { exampleApp } from './shared/app.ts';
import { html } from './shared/html.ts';
import type { Link } from './shared/page.ts';
import type { Client } from './shared/relying-party.ts';

const PANELS = [
  { title: 'Reports', permission: 'dashboard.reports' },
  { title: 'Billing', permission: 'dashboard.billing' },
];

/** Works in one tenant at a time. Its tokens hold the roles of that tenant and of no other. */
export function dashboard(client: Client, links: Link[]): Promise<Koa> {
  return exampleApp(client, { name: 'Dashboard', hue: 300, links }, (person) => {
    const panels = PANELS.filter(({ permission }) => hasPermission(person, permission)).map(
      ({ title, permission }) =>
        html`<section>
          <h2>${title} of ${person.tenant_name}</h2>
          <p class="muted">You see this because your permissions cover ${permission}.</p>
        </section>`,
    );
    return html`${panels}`;
  });
}
