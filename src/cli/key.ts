import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Option, type Command } from 'commander';
import { ALGORITHMS, keyFromPem, type Algorithm } from '../keys/material.ts';
import { importKey, revokeKey, rotateKey } from '../keys/rotation.ts';
import { KEY_CACHE_MS, listKeys, type SigningKey } from '../keys/store.ts';
import { Refusal, describeError } from '../platform/errors.ts';
import type { Scope } from '../platform/scope.ts';
import { decodeText } from '../platform/text-file.ts';
import { typedInFolder } from './arguments.ts';
import { addVerb, formatTime, print, snakeKeys, table, type JsonOption } from './output.ts';
import { withStore } from './store.ts';

interface KeyOptions extends JsonOption {
  now?: boolean;
  alg?: Algorithm;
  kid?: string;
}

function keyJson({ kid, alg, state, publishedAt, signsFrom, publishedUntil }: SigningKey): object {
  return snakeKeys({ kid, alg, state, publishedAt, signsFrom, publishedUntil });
}

function describeKey({ kid, alg, state, signsFrom }: SigningKey): string {
  if (state === 'pending')
    return `The ${alg} key ${kid} is published, and signs from ${formatTime(signsFrom)}.`;
  return `The ${alg} key ${kid} is ${state}.`;
}

/** Runs a change, and reports the keys that it names once no node can still be using the earlier set. */
async function changeKeys(options: JsonOption, change: (scope: Scope) => Promise<unknown[]>): Promise<void> {
  const keys = await withStore(async (scope) => {
    const kids = await change(scope);
    return (await listKeys(scope)).filter(({ kid }) => kids.includes(kid));
  });
  await sleep(KEY_CACHE_MS);
  print(options, keys.map(keyJson), keys.map(describeKey));
}

async function list(options: JsonOption): Promise<void> {
  const keys = await withStore(listKeys);
  print(
    options,
    keys.map(keyJson),
    table(
      keys,
      {
        KID: (key) => key.kid,
        ALG: (key) => key.alg,
        STATE: (key) => key.state,
        PUBLISHED: (key) => key.publishedAt,
        'SIGNS FROM': (key) => key.signsFrom,
        'PUBLISHED UNTIL': (key) => key.publishedUntil,
      },
      'There are no keys yet. The server makes them when it first starts.',
    ),
  );
}

function rotate({ alg: only, now = false, json }: KeyOptions): Promise<void> {
  return changeKeys({ json }, async (scope) => {
    const kids: string[] = [];
    for (const alg of only ? [only] : ALGORITHMS) kids.push(await rotateKey(scope, alg, now));
    return kids;
  });
}

async function importPem(file: string, { kid, now = false, json }: KeyOptions): Promise<void> {
  const bytes = await readFile(resolve(typedInFolder(), file)).catch((error: unknown) => {
    throw new Refusal(`Cannot read ${file}: ${describeError(error)}`);
  });
  const key = await keyFromPem(decodeText(bytes, file), kid);
  await changeKeys({ json }, async (scope) => {
    await importKey(scope, key, now);
    return [key.kid];
  });
}

export function addKeyCommand(program: Command): void {
  const key = program.command('key').description('Manage the keys that sign tokens.');
  const now = [
    '--now',
    'sign at once; an app that caches the key set may refuse tokens for a while',
  ] as const;

  addVerb(key, 'list', 'List the keys and their states.').action(list);
  addVerb(key, 'rotate', 'Publish new keys, which sign two days later.')
    .option(...now)
    .addOption(new Option('--alg <alg>', 'only the key of this algorithm').choices(ALGORITHMS))
    .action(rotate);
  addVerb(
    key,
    'revoke <kid>',
    'Take a leaked key out of the key set at once. Another signs in its place.',
  ).action((kid: string, options: JsonOption) =>
    changeKeys(options, async (scope) => [kid, await revokeKey(scope, kid)]),
  );
  addVerb(key, 'import <pem>', 'Add a private RSA or P-256 key from a PEM file. It signs two days later.')
    .option(...now)
    .option('--kid <kid>', 'the id by which apps know this key')
    .action(importPem);
}
