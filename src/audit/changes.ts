import { isDeepStrictEqual } from 'node:util';

export interface FieldChange {
  field: string;
  from: unknown;
  to: unknown;
}

/** The fields that differ. Unset and null count as the same. */
export function changedFields(before: object, after: object): FieldChange[] {
  const [from, to] = [before, after].map(
    (side) => JSON.parse(JSON.stringify(side)) as Record<string, unknown>,
  );
  return [...new Set([...Object.keys(after), ...Object.keys(before)])]
    .map((field) => ({ field, from: from?.[field] ?? null, to: to?.[field] ?? null }))
    .filter((change) => !isDeepStrictEqual(change.from, change.to));
}
