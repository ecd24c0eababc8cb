import type { Command } from 'commander';
import { usesSecret } from '../clients/rules.ts';
import { clientSecretSchema } from '../clients/schema.ts';
import { generateClientSecret, isCurrentSecret, setClientSecret } from '../clients/secrets.ts';
import {
  listClients,
  removeClient,
  requireClient,
  setClientDisabled,
  type Client,
} from '../clients/store.ts';
import { DAY, durationSchema, formatDuration } from '../platform/duration.ts';
import { Refusal } from '../platform/errors.ts';
import { describeMissing, listStored } from '../seeding/references.ts';
import type { GeneratedSecrets } from '../seeding/section.ts';
import { clientMentions, planClient } from '../seeding/sections/clients.ts';
import { validate } from '../seeding/validate.ts';
import { parsedBy } from './arguments.ts';
import {
  CLIENT_OPTIONS,
  clientFromOptions,
  readSecret,
  refuseProblems,
  secretOption,
  type ClientOptions,
} from './client-options.ts';
import { addVerb, alignColumns, formatTime, print, table, type JsonOption } from './output.ts';
import { secretLines } from './secret-lines.ts';
import { withStore } from './store.ts';
import { addSwitchVerbs, statusJson, statusOf } from './switches.ts';

const LONGEST_OVERLAP = 90 * DAY;

function clientJson(client: Client): object {
  const { id, config, secretDigest, oldSecretUntil, createdAt } = client;
  const lifetimes = Object.entries(config.lifetimes).map(
    ([name, seconds]) => [name, formatDuration(seconds)] as const,
  );
  return {
    client_id: id,
    ...config,
    lifetimes: Object.fromEntries(lifetimes),
    has_secret: secretDigest !== null,
    old_secret_until: oldSecretUntil && oldSecretUntil > new Date() ? oldSecretUntil : null,
    ...statusJson(client),
    created_at: createdAt,
  };
}

async function add(id: string, options: ClientOptions & JsonOption): Promise<void> {
  const input = await clientFromOptions(id, options);
  const secrets: GeneratedSecrets = {};
  const client = await withStore(async (scope) => {
    const stored = await listStored(scope);
    const missing = clientMentions(input).filter(
      (mention) => !stored.some((thing) => thing.kind === mention.kind && thing.id === mention.id),
    );
    if (missing.length > 0)
      refuseProblems(missing.map((mention) => ({ ...mention, message: describeMissing(mention, stored) })));
    for (const step of planClient(scope, input, undefined, 'operator')) await step.apply(scope, secrets);
    return requireClient(scope, id);
  });
  print(options, { ...clientJson(client), secret: secrets[id] }, [
    `Added the client ${id}.`,
    ...secretLines(secrets),
  ]);
}

async function list(options: JsonOption): Promise<void> {
  const clients = await withStore((scope) => listClients(scope));
  print(
    options,
    clients.map(clientJson),
    table(
      clients,
      {
        CLIENT: (client) => client.id,
        NAME: (client) => client.config.name,
        KIND: (client) => client.config.kind,
        STATUS: statusOf,
        'REDIRECT URIS': (client) => client.config.redirect_uris,
      },
      'There are no clients. Declare them in a seed, or see: gatehouse client add --help',
    ),
  );
}

async function show(id: string, options: JsonOption): Promise<void> {
  const client = clientJson(await withStore((scope) => requireClient(scope, id)));
  const rows = Object.entries(client).map(([key, value]: [string, unknown]) => [
    key,
    typeof value === 'string' || value instanceof Date || value === null ? value : JSON.stringify(value),
  ]);
  print(options, client, alignColumns(rows));
}

async function rotateSecret(
  id: string,
  options: ClientOptions & JsonOption & { overlap?: number },
): Promise<void> {
  const given = await readSecret(options);
  const secret = given ?? generateClientSecret();
  const { problems } = validate(clientSecretSchema, secret);
  if (problems.length > 0) refuseProblems(problems.map((problem) => ({ ...problem, path: ['secret'] })));

  const until = await withStore(async (scope) => {
    const client = await requireClient(scope, id);
    if (!usesSecret(client.config))
      throw new Refusal(`The client ${id} has no secret: it is public, or proves itself with a key.`);
    if (isCurrentSecret(scope, client, secret)) throw new Refusal(`That is the secret of ${id} already.`);
    return setClientSecret(scope, id, secret, options.overlap);
  });
  print(options, { client_id: id, secret: given ? undefined : secret, old_secret_until: until }, [
    `The client ${id} has a new secret. The old one ${until ? `works until ${formatTime(until)}` : 'no longer works'}.`,
    'If a seed file gives this client a secret, change it there too.',
    ...secretLines(given ? {} : { [id]: secret }),
  ]);
}

async function remove(id: string, options: JsonOption): Promise<void> {
  await withStore(async (scope) => removeClient(scope, (await requireClient(scope, id)).id));
  print(options, { client_id: id, removed: true }, [`Removed the client ${id}.`]);
}

export function addClientCommand(program: Command): void {
  const client = program.command('client').description('Manage the apps that sign people in here.');

  const adding = addVerb(client, 'add <client_id>', 'Register an app, and print its secret once.')
    .addHelpText(
      'after',
      '\nExample:\n  gatehouse client add wiki --redirect-uri https://wiki.example.com/callback',
    )
    .action(add);
  for (const option of CLIENT_OPTIONS) adding.addOption(option);

  addVerb(client, 'list', 'List the clients.').action(list);
  addVerb(client, 'show <client_id>', "Show a client's settings, without its secret.").action(show);
  addVerb(client, 'rotate-secret <client_id>', 'Replace the secret, and print the new one once.')
    .option(
      '--overlap <duration>',
      'how long the old secret still works, such as 24h (default: not at all)',
      parsedBy(durationSchema(0, LONGEST_OVERLAP)),
    )
    .addOption(secretOption())
    .action(rotateSecret);
  addSwitchVerbs(client, {
    key: 'client_id',
    disabling: 'Refuse sign-ins to the client, and its tokens, until it is enabled.',
    find: requireClient,
    set: (scope, { id }, by) => setClientDisabled(scope, id, by),
  });
  addVerb(client, 'remove <client_id>', 'Delete a client for good, with its grants and consents.').action(
    remove,
  );
}
