import type { Command } from 'commander';
import { addVerb, print, type JsonOption } from './output.ts';
import { withStore } from './store.ts';

export function addMigrateCommand(program: Command): void {
  addVerb(program, 'migrate', "Bring the store's schema up to date, without serving.").action(
    async (options: JsonOption) => {
      // Opening the store migrates it.
      const applied = await withStore((_scope, { changes }) => Promise.resolve(changes.migrations));
      print(options, { applied }, [
        ...applied.map((name) => `Applied ${name}.`),
        'The schema is up to date.',
      ]);
    },
  );
}
