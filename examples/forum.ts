import type Koa from 'koa';
import { hasPermission } from '../sdk/src/index.ts';
import { exampleApp } from './shared/app.ts';
import { html } from './shared/html.ts';
import type { Link } from './shared/page.ts';
import type { Client } from './shared/relying-party.ts';

/** Asks for a permission, and so does not care which role brings it. */
export function forum(client: Client, links: Link[]): Promise<Koa> {
  return exampleApp(client, { name: 'Forum', hue: 160, links }, (person) => {
    const rights = hasPermission(person, 'forum.moderate')
      ? 'You may lock this thread.'
      : 'You may reply to this thread.';
    return html`<article>
      <h2>What happens when I sign out?</h2>
      <p>Gatehouse tells every app that you used, and each ends its own session.</p>
      <p class="muted">${rights}</p>
    </article>`;
  });
}
