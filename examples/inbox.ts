import { existsSync } from 'node:fs';
import { readFile, readdir } from 'node:fs/promises';
import { join } from 'node:path';
import Koa from 'koa';
import { generate } from 'otplib';
import PostalMime, { type Email } from 'postal-mime';
import { html, type Html } from './shared/html.ts';
import { showPage, type Link } from './shared/page.ts';

const MOST_SHOWN = 20;
const REFRESH_SECONDS = 5;

async function newestMail(folder: string): Promise<Email[]> {
  // Gatehouse begins each name with the time.
  const names = existsSync(folder) ? (await readdir(folder)).filter((name) => name.endsWith('.eml')) : [];
  const newest = names.sort().reverse().slice(0, MOST_SHOWN);
  return Promise.all(newest.map(async (name) => PostalMime.parse(await readFile(join(folder, name)))));
}

function withLinks(text: string): Html[] {
  // Splitting on a group leaves the links at the odd places.
  return text
    .split(/(https?:\/\/[^\s<>"]*[^\s<>".,)])/)
    .map((part, index) => (index % 2 ? html`<a href="${part}">${part}</a>` : html`${part}`));
}

function mailCard({ subject, to = [], date, text = '' }: Email): Html {
  return html`<article>
    <h2>${subject}</h2>
    <p class="muted">
      To ${to.map(({ address }) => address).join(', ')} at ${date && new Date(date).toLocaleTimeString()}
    </p>
    <pre>${withLinks(text.trim())}</pre>
  </article>`;
}

/** Stands in for everyone's mailbox, and for one person's authenticator app. */
export function inbox(folder: string, totp: { account: string; secret: string }, links: Link[]): Koa {
  return new Koa().use(async (ctx) => {
    if (ctx.path !== '/') return;
    const mail = (await newestMail(folder)).map(mailCard);
    ctx.set('Refresh', String(REFRESH_SECONDS));
    showPage(
      ctx,
      { name: 'Inbox', hue: 250, links },
      html`<section>
          <h2>Authenticator of ${totp.account}</h2>
          <p class="code">${await generate({ secret: totp.secret })}</p>
          <p class="muted">It changes every 30 seconds, and each code works once.</p>
        </section>
        ${mail.length > 0 ? mail : html`<p class="muted">No mail yet. This page refreshes by itself.</p>`}`,
    );
  });
}
