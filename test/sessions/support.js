import { answerOf } from '../support/app.js';

/** Moves a session's clocks, as if this much time had passed. */
export function age(server, sid, interval) {
  const columns = ['created_at', 'authenticated_at', 'last_used_at', 'expires_at', 'ends_at'];
  const moves = columns.map((column) => `${column} = ${column} - $2::interval`);
  return server.sql(`UPDATE sessions SET ${moves.join(', ')} WHERE id = $1`, [sid, interval]);
}

/** What a silent sign-in gives: `code`, or the error. */
export async function silently(app, browser) {
  return answerOf(await app.authorize(browser, { prompt: 'none' })).error ?? 'code';
}

export function signOut({ browser, id_token }) {
  return browser.open(`/oauth/logout?id_token_hint=${id_token}`);
}
