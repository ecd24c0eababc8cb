import { readFileSync, readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { REASONS } from '../../src/access/reasons.ts';
import { en } from '../../src/platform/messages/en.ts';
import { translator } from '../../src/platform/messages/translate.ts';
import { packagePath } from '../../src/platform/paths.ts';

function sourcesIn(folder) {
  return readdirSync(packagePath(folder), { recursive: true })
    .filter((name) => /\.(ts|ejs)$/.test(name) && !name.includes('messages/'))
    .map((name) => readFileSync(packagePath(folder, name), 'utf8'))
    .join('\n');
}

const views = sourcesIn('views');
const everything = views + sourcesIn('src');
const keys = Object.keys(en);

/** The keys that a template literal such as `code.${method}.title` can stand for. */
function keysLike(template) {
  const shape = new RegExp(`^${template.replaceAll('.', '\\.').replace(/\$\{.*?\}/g, '\\w+')}$`);
  return keys.filter((key) => shape.test(key));
}

const matches = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);

test('every key that a view names exists', () => {
  const named = matches(views, /\bt\(['`](.+?)['`]/g);
  expect(named).toContain('password.submit');
  expect(named.filter((key) => keysLike(key).length === 0)).toEqual([]);
});

test('no key is unused', () => {
  const built = matches(everything, /`([a-z_]+\.[\w.]*\$\{[\w.]+\}[\w.]*)`/g).flatMap(keysLike);
  expect(keys.filter((key) => !everything.includes(`'${key}'`) && !built.includes(key))).toEqual([]);
});

test('every code method and every refusal has its words', () => {
  const steps = ['unverified_email', 'second_factor', 'choose_tenant'];
  const needed = [
    ...['totp', 'email', 'recovery_code'].flatMap((method) =>
      ['title', 'intro', 'label', 'wrong', 'choose'].map((part) => `code.${method}.${part}`),
    ),
    ...Object.keys(REASONS).flatMap((reason) => (steps.includes(reason) ? [] : `denied.${reason}`)),
  ];
  expect(keys).toEqual(expect.arrayContaining(needed));
});

test('views have no words of their own', () => {
  const outsideTags = views.replace(/<%.*?%>/gs, '').replace(/<[^>]*>/g, '');
  expect(outsideTags.match(/\p{L}+/gu)).toBeNull();
});

test('a key that does not exist is a fault, not a blank', () => {
  expect(() => translator()('no.such.key')).toThrow('there is no message "no.such.key"');
});
