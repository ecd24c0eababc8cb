import type { Command } from 'commander';
import { addStoreVerb, print, type VerbOptions } from './output.ts';
import { withStore } from './store.ts';

export function addMigrateCommand(program: Command): void {
  addStoreVerb(program, 'migrate', "Bring the store's schema up to date, without serving.").action(
    async (options: VerbOptions) => {
      // Opening the store migrates it.
      const applied = await withStore(options, (_scope, { changes }) => Promise.resolve(changes.migrations));
      print(options, { applied }, [
        ...applied.map((name) => `Applied ${name}.`),
        'The schema is up to date.',
      ]);
    },
  );
}
