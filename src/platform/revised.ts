/** Rows that are kept for as long as the store names the same revision of them. */
export type Revised = <Row extends { revision: string }>(
  key: string,
  revision: string,
  load: () => Promise<Row | undefined>,
) => Promise<Row | undefined>;

/** For rows that an operator makes, which are few: nothing is evicted. */
export function createRevised(): Revised {
  const rows = new Map<string, { revision: string }>();
  return async <Row extends { revision: string }>(
    key: string,
    revision: string,
    load: () => Promise<Row | undefined>,
  ) => {
    const known = rows.get(key);
    if (known?.revision === revision) return known as Row;
    const row = await load();
    if (row) rows.set(key, row);
    return row;
  };
}
