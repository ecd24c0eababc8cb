import type { PageStep } from '../next-step.ts';
import type { Action } from '../step.ts';

/** What a person can do at any step. */
export const WAYS_OUT: Record<string, Action<PageStep>> = {
  cancel({ flow, client }, step) {
    if (client) flow.cancelled = step.name === 'denied' ? step.reason : 'cancelled';
  },
  'other-account'({ flow }) {
    flow.pending = flow.progress = undefined;
    flow.wantsAnotherAccount = true;
  },
  'other-tenant'({ flow }) {
    if (flow.progress) flow.progress.tenant = undefined;
  },
};
