import { decide, type Decision } from '../../access/decide.ts';
import { afterHook } from '../../access/hooks.ts';
import { REASONS } from '../../access/reasons.ts';
import { loadSubject, type Subject } from '../../access/subject.ts';
import type { Registrant } from '../../accounts/registration.ts';
import { audit } from '../../audit/events.ts';
import { clientName } from '../../clients/store.ts';
import { sendEmailCode, type SendResult } from '../../factors/email-codes.ts';
import { countRecoveryCodes } from '../../factors/recovery-codes.ts';
import type { CodeMethod } from '../../factors/store.ts';
import { MINUTE } from '../../platform/duration.ts';
import { translator } from '../../platform/messages/translate.ts';
import type { Scope } from '../../platform/scope.ts';
import { randomToken } from '../../platform/secrets.ts';
import { ApiProblem } from '../../platform/web/problems.ts';
import { spendId } from '../../sessions/spent-ids.ts';
import { startSession } from '../../sessions/start.ts';
import type { Authentication } from '../../sessions/store.ts';
import { answerTokens, type Caller, type DirectTokens } from './caller.ts';

const LIFETIME_SECONDS = 10 * MINUTE;

/** A sign-in that is not complete. Its challenge is only a key to this record, so it is good for nothing else. */
export interface Attempt {
  challenge: string;
  clientId: string;
  scopes: string[];
  tenant?: string;
  remembered: boolean;
  expiresAt: number;
  registration?: Registrant;
  authentication?: Authentication;
  codeSent?: boolean;
  isStored?: boolean;
}

export interface Standing {
  subject: Subject;
  authentication: Authentication;
  decision: Decision;
}

export function attemptKey({ realm }: Scope, challenge: string): string {
  return `login ${realm.id} ${challenge}`;
}

export function newAttempt(start: Omit<Attempt, 'challenge' | 'expiresAt'>): Attempt {
  return { ...start, challenge: randomToken(), expiresAt: Date.now() + LIFETIME_SECONDS * 1000 };
}

export function deadChallenge(): ApiProblem {
  return new ApiProblem(401, 'invalid_challenge', 'The challenge is unknown, expired or used. Log in again.');
}

export function throttled(waitSeconds: number): ApiProblem {
  return new ApiProblem(429, 'throttled', `Too many attempts. Try again in ${waitSeconds} seconds.`, {
    retry_after: waitSeconds,
  });
}

export function requireSent(result: SendResult): void {
  if (result.outcome === 'throttled') throw throttled(result.waitSeconds);
  if (result.outcome === 'no_mail') throw new ApiProblem(503, 'no_mail', 'This service cannot send mail.');
}

export async function answerChallenge({ ctx }: Caller, attempt: Attempt, needs: object): Promise<void> {
  const { scope } = ctx.state;
  const expires_in = Math.max(1, Math.ceil((attempt.expiresAt - Date.now()) / 1000));
  const [key, record] = [attemptKey(scope, attempt.challenge), { ...attempt, isStored: true }];
  await (attempt.isStored
    ? scope.scratch.update(key, record, expires_in)
    : scope.scratch.create(key, record, expires_in));
  ctx.body = { challenge: attempt.challenge, expires_in, ...needs };
}

export async function standingOf(
  { ctx, client }: Caller,
  { authentication, tenant }: Attempt,
): Promise<Standing> {
  const { scope } = ctx.state;
  const subject = authentication && (await loadSubject(scope, authentication.accountId));
  if (!subject || subject.credentialsVersion !== authentication.credentialsVersion) throw deadChallenge();
  const decision = decide({
    subject,
    methods: authentication.methods,
    requireVerifiedEmail: scope.settings.GATEHOUSE_REQUIRE_VERIFIED_EMAIL,
    occasion: 'sign_in',
    app: { client, tenant: tenant ? { kind: 'named', slug: tenant } : { kind: 'any', preferred: [] } },
  });
  return { subject, authentication, decision };
}

/** The kinds of code that would meet the objection, best first. */
export async function codeMethods(scope: Scope, { subject, decision }: Standing): Promise<CodeMethod[]> {
  if (decision.outcome !== 'step') return [];
  if (decision.reason === 'unverified_email') return ['email'];
  if (decision.reason !== 'second_factor') return [];
  const methods: CodeMethod[] = subject.factors
    .filter((kind) => kind !== 'passkey')
    .filter((kind) => kind === 'totp' || decision.requirement === 'any');
  return (await countRecoveryCodes(scope, subject.id)) > 0 ? [...methods, 'recovery_code'] : methods;
}

export function mailCode({ ctx, client }: Caller, subject: Subject): Promise<SendResult> {
  const { scope } = ctx.state;
  return sendEmailCode(scope, subject, translator(subject.locale, scope.origin.locale), clientName(client));
}

async function refuse(
  { ctx, client }: Caller,
  subject: Subject,
  reason: keyof typeof REASONS,
  detail = `Refused: ${REASONS[reason]}.`,
): Promise<never> {
  await audit(ctx.state.scope, {
    type: 'signin.refused',
    reason,
    accountId: subject.id,
    clientId: client.id,
  });
  throw new ApiProblem(403, reason, detail);
}

/** Answers with tokens, with a refusal, or with what is still needed. No session exists before the tokens do. */
export async function proceed(caller: Caller, tokens: DirectTokens, attempt: Attempt): Promise<void> {
  const { scope } = caller.ctx.state;
  const standing = await standingOf(caller, attempt);
  const { subject, authentication } = standing;
  const decision = await afterHook(scope, standing.decision, caller.client, authentication.methods);

  if (decision.outcome === 'allow') {
    if (attempt.isStored) {
      if (!(await spendId(scope, 'login challenge', attempt.challenge, new Date(attempt.expiresAt))))
        throw deadChallenge();
      await scope.scratch.remove(attemptKey(scope, attempt.challenge));
    }
    const signedIn = await startSession(scope, authentication, { clientId: caller.client.id });
    if (!signedIn) throw deadChallenge();
    return answerTokens(caller, await tokens.issue(caller, signedIn.session, decision, attempt.scopes));
  }
  if (decision.outcome === 'deny') return refuse(caller, subject, decision.reason, decision.message);
  if (decision.reason === 'password_change')
    return answerChallenge(caller, attempt, { needs: 'new_password' });
  if (decision.reason === 'choose_tenant') {
    return answerChallenge(caller, attempt, {
      needs: 'tenant',
      tenants: decision.choices.map(({ id, slug, name }) => ({ id, slug, name })),
    });
  }

  const methods = await codeMethods(scope, standing);
  if (methods.length === 0)
    return refuse(
      caller,
      subject,
      decision.reason,
      `Refused: ${REASONS[decision.reason]}. Set up an authenticator app at ${scope.realm.issuer}/account/security.`,
    );
  if (methods[0] === 'email' && !attempt.codeSent) {
    // At the limit the earlier codes still work, so the challenge is of use all the same.
    const result = await mailCode(caller, subject);
    if (result.outcome === 'no_mail') requireSent(result);
    attempt.codeSent = true;
  }
  return answerChallenge(caller, attempt, { needs: 'code', methods });
}
