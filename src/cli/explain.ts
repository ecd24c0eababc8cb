import type { Command } from 'commander';
import { OPERATIONS } from '../admin/operations/index.ts';
import { asAdmin } from './admin.ts';
import { addVerb, alignColumns, print, type VerbOptions } from './output.ts';

interface ExplainOptions extends VerbOptions {
  client: string;
  tenant?: string;
  methods?: string;
  scope?: string;
}

const OUTCOMES = { allow: 'Allowed', step: 'A further step is needed', deny: 'Refused' };

async function explain(email: string, options: ExplainOptions): Promise<void> {
  const { client: client_id, tenant, methods, scope } = options;
  const answer = await asAdmin(options, ({ call }) =>
    call(OPERATIONS.explain, { email, client_id, tenant, methods, scope }),
  );
  print(options, answer, [
    `${email} at ${client_id}, signed in with ${answer.methods.join(' and ')}:`,
    '',
    ...alignColumns(answer.rules.map(({ rule, result, detail }) => [result.replace('_', ' '), rule, detail])),
    '',
    `${OUTCOMES[answer.outcome]}${answer.reason ? `: ${answer.reason}` : ', with these claims:'}`,
    ...(answer.claims ? JSON.stringify(answer.claims, null, 2).split('\n') : []),
  ]);
}

export function addExplainCommand(program: Command): void {
  addVerb(
    program,
    'explain <email>',
    'Show the access decision rule by rule, and the claims that an app would get.',
  )
    .requiredOption('--client <client_id>', 'the app')
    .option('--tenant <slug>', 'the tenant that is asked for')
    .option('--methods <list>', 'how they signed in, such as password,totp (default: with their best factor)')
    .option('--scope <scopes>', "what the app asks for (default: the client's default scopes)")
    .action(explain);
}
