/** Every row of every table, in every schema, as text by table. */
export async function dumpPostgres(server) {
  const tables = await server.sql(`
    SELECT format('%I.%I', schemaname, tablename) AS name FROM pg_tables
    WHERE schemaname NOT IN ('pg_catalog', 'information_schema')`);
  const rows = await server.sql(
    tables.map(({ name }) => `SELECT '${name}' AS name, t::text AS row FROM ${name} t`).join(' UNION ALL '),
  );
  return rows.map(({ name, row }) => [name, row]);
}

export function dumpRedis(redis) {
  return redis.using(async (client) => {
    const keys = await client.keys('*');
    const values = await Promise.all(keys.map((key) => client.getBuffer(key)));
    return keys.map((key, index) => ['redis', `${key} ${values[index]?.toString('latin1')}`]);
  });
}

/** The text, and whatever it holds in hex or base64. */
function readings(text) {
  const decoded = (pattern, encoding) =>
    (text.match(pattern) ?? []).map((run) => Buffer.from(run, encoding).toString('latin1'));
  return [text, ...decoded(/(?<=\\x)[0-9a-f]+/g, 'hex'), ...decoded(/[\w+/-]{8,}/g, 'base64')];
}

function isIn(text, secret) {
  // Six digits also occur by chance, in a time or a digest.
  if (/^\d{6}$/.test(secret)) return new RegExp(`(?<![\\w.])${secret}(?!\\w)`).test(text);
  return text.includes(secret) || text.includes(Buffer.from(secret, 'base64url').toString('latin1'));
}

/** Searches `[place, text]` pairs for `{ name: secret }`, and names each find. */
export function search(dump, secrets) {
  const texts = dump.flatMap(([place, text]) => readings(text).map((reading) => [place, reading]));
  const finds = Object.entries(secrets).flatMap(([name, secret]) =>
    texts.filter(([, text]) => isIn(text, secret)).map(([place]) => `${name} in ${place}`),
  );
  return [...new Set(finds)].sort();
}
