import { normalizeEmail } from '../accounts/email.ts';
import { redirectWithin, type WebRouter } from '../platform/web/context.ts';
import { readForm, type Form } from '../platform/web/forms.ts';
import type { Page } from '../platform/web/pages.ts';
import { hasBrowserCookie } from '../platform/web/browser.ts';
import { flowPath } from './flow.ts';
import type { PageStep } from './next-step.ts';
import { addSignOutRoutes } from './sign-out.ts';
import { renderStep, type StepHandler, type StepNamed } from './step.ts';
import { codeStep } from './steps/code.ts';
import { consentStep } from './steps/consent.ts';
import { deniedStep } from './steps/denied.ts';
import { enrolStep } from './steps/enrol.ts';
import { mailboxStep } from './steps/mailbox.ts';
import { passwordStep } from './steps/password.ts';
import { recoveryCodesStep } from './steps/recovery-codes.ts';
import { tenantStep } from './steps/tenant.ts';
import { WAYS_OUT, switchAccount } from './steps/ways-out.ts';
import { advance, showFlowGone, visitFlow, type Visit } from './visit.ts';

const STEPS: { [Name in PageStep['name']]: StepHandler<StepNamed<Name>> } = {
  password: passwordStep,
  code: codeStep,
  mailbox: mailboxStep,
  enrol: enrolStep,
  recovery_codes: recoveryCodesStep,
  tenant: tenantStep,
  consent: consentStep,
  denied: deniedStep,
};

function handlerOf(step: PageStep): StepHandler<PageStep> {
  return STEPS[step.name] as StepHandler<PageStep>;
}

async function show(visit: Visit, step: PageStep, refused?: Page['refused']): Promise<void> {
  renderStep(visit, step, await handlerOf(step).page(visit, step), refused);
}

async function act(visit: Visit, name: string, form: Form): Promise<void> {
  const { ctx, flow } = visit;
  if (flow.finished || flow.cancelled) return redirectWithin(ctx, flow.returnTo);
  const shownTo = flow.progress?.accountId;
  let step = await advance(visit);
  // An old password page must not let the person in as someone other than the account that they typed.
  if (
    name === 'password' &&
    step.name !== 'password' &&
    normalizeEmail(form.text('email')) !== step.subject.email
  ) {
    switchAccount(flow);
    step = await advance(visit);
  }

  // A form of another step or account is a second click or an old tab, and just leads to the current page.
  if (Object.hasOwn(WAYS_OUT, name)) await WAYS_OUT[name]?.(visit, step, form);
  else if (step.name === 'password' || (step.name !== 'done' && step.subject.id === shownTo)) {
    const { actions } = handlerOf(step);
    const problem = Object.hasOwn(actions, name) && (await actions[name]?.(visit, step, form));
    if (problem) return show(visit, step, { problem, form });
  }
  const isOver = flow.cancelled !== undefined || (await advance(visit)).name === 'done';
  redirectWithin(ctx, isOver ? flow.returnTo : flowPath(flow));
}

export function addSignInRoutes(router: WebRouter): void {
  // With an action, this is a reload or bookmark of the page that a refused form led to.
  router.get('/interaction/:uid{/:action}', (ctx) =>
    visitFlow(ctx, ctx.params.uid ?? '', async (visit) => {
      if (visit.flow.finished) return showFlowGone(ctx);
      const step = await advance(visit);
      return step.name === 'done' ? redirectWithin(ctx, visit.flow.returnTo) : show(visit, step);
    }),
  );
  router.post('/interaction/:uid/:action', async (ctx) => {
    if (!hasBrowserCookie(ctx)) return showFlowGone(ctx);
    const form = await readForm(ctx);
    await visitFlow(ctx, ctx.params.uid ?? '', (visit) => act(visit, ctx.params.action ?? '', form));
  });
  addSignOutRoutes(router);
}
