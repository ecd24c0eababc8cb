import type Koa from 'koa';
import { exampleApp } from './shared/app.ts';
import { html } from './shared/html.ts';
import type { Link } from './shared/page.ts';
import type { Client } from './shared/relying-party.ts';

/** Has role names of its own, as WordPress does. The client's `role_map` translates Gatehouse's into them. */
export function blog(client: Client, links: Link[]): Promise<Koa> {
  return exampleApp(client, { name: 'Blog', hue: 40, links }, ({ roles }) => {
    const rights = roles.includes('editor') ? 'You may edit this post.' : 'You may read this post.';
    return html`<article>
      <h2>One sign-in for every app</h2>
      <p>Follow the link to the forum: it will know who you are without asking.</p>
      <p class="muted">${rights}</p>
    </article>`;
  });
}
