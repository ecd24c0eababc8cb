import type { Command } from 'commander';
import type { Author } from '../platform/fields.ts';
import type { Scope } from '../platform/scope.ts';
import { addVerb, print, type VerbOptions } from './output.ts';
import { withStore } from './store.ts';

/** Something that an operator can switch off. */
interface Switchable<Thing> {
  /** The argument's name, which is also its key in the JSON. */
  key: string;
  disabling: string;
  find: (scope: Scope, id: string) => Promise<Thing>;
  set: (scope: Scope, thing: Thing, by: Author | null) => Promise<unknown>;
}

export function statusOf({ disabled_by }: { disabled_by: Author | null }): string {
  return disabled_by ? `disabled by ${disabled_by}` : 'active';
}

/** Adds `disable` and `enable`. Disabling what a seed disabled makes it the operator's, which no seed lifts unasked. */
export function addSwitchVerbs<Thing extends { disabledBy: Author | null }>(
  noun: Command,
  { key, disabling, find, set }: Switchable<Thing>,
): void {
  const verbs = [
    { verb: 'disable', by: 'operator', description: disabling },
    { verb: 'enable', by: null, description: `Let a disabled ${noun.name()} work again.` },
  ] as const;
  for (const { verb, by, description } of verbs) {
    addVerb(noun, `${verb} <${key}>`, description).action(async (id: string, options: VerbOptions) => {
      const changed = await withStore(options, async (scope) => {
        const thing = await find(scope, id);
        if (thing.disabledBy === by) return false;
        await set(scope, thing, by);
        return true;
      });
      print(options, { [key]: id, active: by === null, changed }, [
        `The ${noun.name()} ${id} ${changed ? `is now ${verb}d` : `was ${verb}d already`}.`,
      ]);
    });
  }
}
