export function median(numbers) {
  const sorted = numbers.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** A Markdown table of medians over the rounds; errors and verified are totals. */
export function printTable(records) {
  if (!records.length) return;
  const line = (cells) => console.log(`| ${cells.join(' | ')} |`);
  const columns = Object.keys(records[0].values);
  const header = [...Object.keys(records[0].labels), ...columns];
  line(header);
  line(header.map(() => '---'));
  for (const rounds of Map.groupBy(records, ({ labels }) => JSON.stringify(labels)).values()) {
    const cells = columns.map((column) => {
      const values = rounds.map((round) => round.values[column]);
      if (column === 'errors' || column === 'verified') return values.reduce((a, b) => a + b);
      return median(values) >= 100 ? Math.round(median(values)) : Number(median(values).toPrecision(3));
    });
    line([...Object.values(rounds[0].labels), ...cells]);
  }
  console.log();
}
