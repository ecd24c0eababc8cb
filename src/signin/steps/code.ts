import { countRecoveryCodes } from '../../factors/recovery-codes.ts';
import type { CodeMethod } from '../../factors/store.ts';
import { progressOf } from '../flow.ts';
import type { StepHandler, StepNamed } from '../step.ts';
import { creditMethod, type Visit } from '../visit.ts';
import { mailCodeAgain, mailCodeOnce, spendTypedCode } from './typed-codes.ts';

type CodeStep = StepNamed<'code'>;

/** The methods that would satisfy this step, and the one in use. */
async function methodsFor(
  { scope, flow }: Visit,
  { subject, factors }: CodeStep,
): Promise<{ method: CodeMethod; usable: CodeMethod[] }> {
  const usable: CodeMethod[] = [...factors];
  if ((await countRecoveryCodes(scope, subject.id)) > 0) usable.push('recovery_code');
  const chosen = progressOf(flow, subject.id).codeMethod;
  return { usable, method: usable.find((method) => method === chosen) ?? usable[0] ?? 'recovery_code' };
}

export const codeStep: StepHandler<CodeStep> = {
  async page(visit, step) {
    const { method, usable } = await methodsFor(visit, step);
    return {
      view: 'code',
      title: visit.ctx.state.t(`code.${method}.title`),
      intro: `code.${method}.intro`,
      warning: method === 'email' ? await mailCodeOnce(visit, step.subject) : undefined,
      method,
      submit: 'code',
      others: usable.filter((other) => other !== method),
    };
  },
  actions: {
    async code(visit, step, form) {
      const { method } = await methodsFor(visit, step);
      return (await spendTypedCode(visit, step.subject, method, form)) ?? creditMethod(visit, method);
    },
    async method(visit, step, form) {
      const { usable } = await methodsFor(visit, step);
      progressOf(visit.flow, step.subject.id).codeMethod = usable.find(
        (method) => method === form.text('method'),
      );
    },
    resend: (visit, step) => (step.factors.includes('email') ? mailCodeAgain(visit, step) : undefined),
  },
};
