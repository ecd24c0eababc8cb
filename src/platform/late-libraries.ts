import { createRequire } from 'node:module';
import type * as phoneNumbers from 'libphonenumber-js/min';
import type * as yaml from 'yaml';

// Large libraries that most nodes never call, loaded at first use by code that cannot wait for `import()`.
const load = createRequire(import.meta.url);

export const phoneLibrary = (): typeof phoneNumbers => load('libphonenumber-js/min') as typeof phoneNumbers;
export const yamlLibrary = (): typeof yaml => load('yaml') as typeof yaml;
