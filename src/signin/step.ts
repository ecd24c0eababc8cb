import { displayEmail } from '../accounts/email.ts';
import type { Form, Problem } from '../platform/web/forms.ts';
import { renderPage, type Page } from '../platform/web/pages.ts';
import { flowPath } from './flow.ts';
import type { PageStep } from './next-step.ts';
import { appName, type Visit } from './visit.ts';

export type StepNamed<Name extends PageStep['name']> = Extract<PageStep, { name: Name }>;

/** Resolves to a problem to have the same page shown again. */
export type Action<Step> = (visit: Visit, step: Step, form: Form) => Promise<Problem | void> | Problem | void;

export type StepPage = Page & { view: string; status?: number; warning?: string };

/** A page of the sign-in, and what its forms may do. An action runs only while its step is the current one. */
export interface StepHandler<Step> {
  page(visit: Visit, step: Step): Promise<StepPage> | StepPage;
  actions: Record<string, Action<Step>>;
}

export function renderStep(
  visit: Visit,
  step: PageStep,
  { view, status, ...page }: StepPage,
  refused?: Page['refused'],
): void {
  const { ctx, scope, flow } = visit;
  const notice = flow.notice && ctx.state.t(flow.notice);
  flow.notice = undefined;
  const common = {
    app: appName(visit),
    action: (name: string) => scope.realm.basePath + flowPath(flow, name),
    account: step.name === 'password' ? undefined : displayEmail(step.subject.email),
    canCancel: visit.client !== undefined,
    canChangeTenant: flow.progress?.tenant !== undefined,
  };
  renderPage(ctx, `signin/${view}`, { ...common, notice, refused, ...page }, status);
}
