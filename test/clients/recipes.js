import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { SECRET } from '../support/app.js';

const PAGE = readFileSync(new URL('../../docs/recipes.md', import.meta.url), 'utf8');
const [introduction, ...sections] = PAGE.split(/^## /m);

function blockIn(text, language) {
  const [, block] = text.match(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\`$`, 'ms')) ?? [];
  if (!block) throw new Error(`no ${language} block below "${text.split('\n')[0]}"`);
  return block;
}

/** The roles that the recipes name, as YAML. */
export const ROLES = blockIn(introduction, 'yaml');

/** The text of each recipe, by its heading. */
export const RECIPES = Object.fromEntries(sections.map((text) => [text.split('\n')[0], text]));

/**
 * A recipe as the manual prints it, so that the two cannot drift apart. `changes` move it to this machine, and one
 * that finds nothing to change is an error: the address that it was meant for would otherwise be contacted.
 */
export function recipe(name, changes = {}) {
  let text = RECIPES[name];
  for (const [printed, used] of Object.entries(changes)) {
    if (!text.includes(printed)) throw new Error(`the ${name} recipe no longer has "${printed}"`);
    text = text.replaceAll(printed, used);
  }
  const [client] = parse(blockIn(text, 'yaml')).clients;
  return {
    block: (language) => blockIn(text, language),
    seed: { ...parse(ROLES), clients: [client.kind === 'proxy' ? client : { ...client, secret: SECRET }] },
  };
}
