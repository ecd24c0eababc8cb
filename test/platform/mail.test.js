import { SMTPServer } from 'smtp-server';
import { expect, onTestFinished, test, vi } from 'vitest';
import { listDeliveries } from '../../src/platform/deliveries.ts';
import { queueMail } from '../../src/platform/mail.ts';
import { freePort, listen } from '../../src/platform/ports.ts';
import { App } from '../support/app.js';
import { Browser } from '../support/browser.js';
import { startSmtp } from '../support/mailbox.js';
import { serverForFile } from '../support/server.js';
import { dumpPostgres, search } from './dump.js';

const port = await freePort();
const server = await serverForFile(undefined, {
  SMTP_URL: `smtp://127.0.0.1:${port}`,
  GATEHOUSE_MAIL_FROM: 'Acme <id@example.com>',
});
const blog = await App.register(server, 'blog');
const deliveries = () => listDeliveries(server.scope, null);

async function bringSmtpUp() {
  const smtp = await startSmtp(port);
  onTestFinished(async () => {
    await vi.waitUntil(async () => (await deliveries()).length === 0, { timeout: 30_000 });
    await smtp.stop();
  });
  return smtp;
}

test('a code goes out through SMTP_URL, and not into the data dir', async () => {
  const [smtp, account] = [await bringSmtpUp(), await server.addAccount({ mfa: 'email' })];
  const challenge = await blog.enterPassword(new Browser(server), account);
  const code = await smtp.mail.nextCode(account.email);
  expect(await smtp.mail.all(account.email)).toMatchObject([
    { from: { name: 'Acme', address: 'id@example.com' }, html: expect.stringContaining(code) },
  ]);
  expect((await blog.tokens(await challenge.submit({ code }))).claims.sub).toBe(account.id);
  expect(await server.mail.all(account.email)).toEqual([]);
});

test('while the mail server is down the page still answers, and the mail waits unreadable', async () => {
  const account = await server.addAccount({ mfa: 'email' });
  const challenge = await blog.enterPassword(new Browser(server), account);
  expect(challenge.status).toBe(200);
  const lastError = expect.stringContaining('ECONNREFUSED');
  await expect.poll(deliveries).toMatchObject([{ queue: 'mail', destination: account.email, lastError }]);
  const whileWaiting = await dumpPostgres(server);

  const code = await (await bringSmtpUp()).mail.nextCode(account.email);
  expect(search(whileWaiting, { address: account.email })).toContain('address in gatehouse_jobs.job');
  expect(search(whileWaiting, { code })).toEqual([]);
  expect((await blog.tokens(await challenge.submit({ code }))).claims.sub).toBe(account.id);
});

test('a refusal that quotes the mail does not put its code into the log or the queue', async () => {
  const refusing = new SMTPServer({
    disabledCommands: ['AUTH', 'STARTTLS'],
    disableReverseLookup: true,
    closeTimeout: 100,
    onData: (stream, _session, done) =>
      stream.toArray().then((chunks) => {
        const [subject] = /^Subject: .*/m.exec(Buffer.concat(chunks).toString());
        done(Object.assign(new Error(`spam: ${subject}`), { responseCode: 554 }));
      }),
  });
  await listen(refusing.server, port, '127.0.0.1');
  await queueMail(server.scope, { to: 'ada@example.com', subject: 'Code 424242', text: '.', html: '.' }, 600);
  await expect.poll(deliveries).toMatchObject([{ lastError: 'the SMTP server refused the message (554)' }]);
  const log = ['the log', JSON.stringify(server.logs)];
  expect(search([log, ...(await dumpPostgres(server))], { code: '424242' })).toEqual([]);

  await new Promise((resolve) => refusing.close(resolve));
  await bringSmtpUp();
});

test('a mail that is no longer of use is dropped, and does not count as delivered', async () => {
  const smtp = await bringSmtpUp();
  await queueMail(server.scope, { to: 'late@example.com', subject: 'Late', text: '.', html: '.' }, -1);
  await expect.poll(deliveries).toEqual([]);
  expect(await smtp.mail.all('late@example.com')).toEqual([]);
  expect(server.logs.map(({ msg }) => msg)).toContain(
    'dropped a mail that could not be sent while it was of use',
  );
  expect(await server.scope.metrics.registry.metrics()).toContain('{queue="mail",outcome="dropped"} 1');
});
