import * as fc from 'fast-check';

/** The same cases on every run. PROPERTY_SEED tries others. */
export const seed = Number(process.env.PROPERTY_SEED ?? 4400);

export async function holds(...arbitrariesAndCheck) {
  await fc.assert(fc.property(...arbitrariesAndCheck), { seed, numRuns: 1000 });
}

const PIECES = [
  '\0',
  '\ud800',
  '\udfff',
  '\u202e',
  '\u00a0',
  '\r\n',
  ' ',
  '@',
  '.',
  ',',
  ':',
  '/',
  '\\',
  '%',
  '%00',
  '%ff',
  '"',
  "'",
  '<',
  '${',
  '$',
  '*',
  '-',
  '+',
  'İ',
  'ß',
  'é',
  'e\u0301',
  '１',
  '🔑',
  'a',
  'Z',
  '0',
  '9999999999',
  '__proto__',
  'constructor',
  'xn--',
  'example.com',
];

/** Text made of what trips parsers. */
export const oddText = fc.oneof(
  fc.array(fc.constantFrom(...PIECES), { maxLength: 8 }).map((pieces) => pieces.join('')),
  fc.string({ unit: 'binary' }),
);
