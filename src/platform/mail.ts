import { mkdir, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Transporter } from 'nodemailer';
import { isLoopbackHost } from './addresses.ts';
import { errorCode } from './errors.ts';
import type { Job, JobData } from './jobs.ts';
import type { Platform } from './platform.ts';
import type { Scope } from './scope.ts';
import type { Settings } from './settings.ts';

export interface Mail {
  to: string;
  subject: string;
  text: string;
  html: string;
}

export interface MailJob extends JobData {
  /** The mail holds a code, so the queue keeps it encrypted. */
  sealed: string;
  uselessAfter: number;
}

export function mailFolder(settings: Settings): string {
  return join(settings.GATEHOUSE_DATA_DIR, 'mail');
}

export function canSendMail(settings: Settings): boolean {
  return settings.SMTP_URL !== undefined || isLoopbackHost(new URL(settings.GATEHOUSE_ISSUER).hostname);
}

/** Whether mail could cross a network without TLS. */
export function mayTravelPlain(smtpUrl: string): boolean {
  const { protocol, hostname, searchParams } = new URL(smtpUrl);
  const insists = ['true', '1'].includes(searchParams.get('requireTLS') ?? '');
  return protocol === 'smtp:' && !insists && !isLoopbackHost(hostname);
}

export async function queueMail(scope: Scope, mail: Mail, usefulSeconds: number): Promise<void> {
  await scope.jobs.enqueue<MailJob>(scope.db, 'mail', [
    {
      realmId: scope.realm.id,
      destination: mail.to,
      sealed: scope.vault.seal('mail', JSON.stringify(mail)).toString('base64'),
      uselessAfter: Date.now() + usefulSeconds * 1000,
    },
  ]);
}

export async function smtpTransport(url: string): Promise<Transporter> {
  const { createTransport } = await import('nodemailer');
  return createTransport({ url, connectionTimeout: 5000, greetingTimeout: 5000, socketTimeout: 15_000 });
}

export async function deliverMail(
  { settings, vault, log }: Platform,
  job: Job<MailJob>,
): Promise<void | 'dropped'> {
  if (Date.now() > job.data.uselessAfter) {
    log.warn({ delivery: job.id }, 'dropped a mail that could not be sent while it was of use');
    return 'dropped';
  }
  const mail = JSON.parse(vault.open('mail', Buffer.from(job.data.sealed, 'base64'))) as Mail;
  const message = {
    ...mail,
    // As an object, so that nothing in the address is read as a list or a name.
    to: { name: '', address: mail.to },
    from: settings.GATEHOUSE_MAIL_FROM ?? `no-reply@${new URL(settings.GATEHOUSE_ISSUER).hostname}`,
    headers: { 'Auto-Submitted': 'auto-generated' },
  };

  if (!settings.SMTP_URL) {
    const { createTransport } = await import('nodemailer');
    const built = await createTransport({ streamTransport: true, buffer: true }).sendMail(message);
    const file = join(mailFolder(settings), `${new Date().toISOString().replaceAll(':', '-')}-${job.id}`);
    await mkdir(mailFolder(settings), { recursive: true, mode: 0o700 });
    await writeFile(`${file}.part`, built.message as Buffer, { mode: 0o600 });
    await rename(`${file}.part`, `${file}.eml`);
    return;
  }
  try {
    await (await smtpTransport(settings.SMTP_URL)).sendMail(message);
  } catch (cause) {
    // A server that refuses the message itself may quote its subject, code and all.
    if (errorCode(cause) !== 'EMESSAGE') throw cause;
    throw new Error(
      `the SMTP server refused the message (${(cause as { responseCode?: number }).responseCode})`,
      { cause },
    );
  }
}
