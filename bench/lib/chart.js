import { median } from './table.js';

const COLOURS = ['#3151d3', '#b42318', '#116039', '#8a4b00', '#7a2fb0', '#0b6b7a'];
const [LEFT, RIGHT, TOP, BOTTOM] = [60, 520, 40, 280];
const GRID_STEP = 20;

/** An SVG of each workload's rate at each size, as a share of its rate at the smallest. */
export function lineChart(records) {
  const sizes = [...new Set(records.map(({ labels }) => labels.size))];
  const series = [...Map.groupBy(records, ({ labels }) => labels.workload)].map(([workload, own]) => {
    const rates = sizes.map((size) =>
      median(own.filter(({ labels }) => labels.size === size).map(({ values }) => values['ops/s'])),
    );
    return { workload, percents: rates.map((rate) => (100 * rate) / rates[0]) };
  });
  const steps = Math.ceil(Math.max(...series.flatMap(({ percents }) => percents)) / GRID_STEP);
  const x = (index) => LEFT + ((RIGHT - LEFT) * index) / Math.max(1, sizes.length - 1);
  const y = (percent) => Math.round(BOTTOM - ((BOTTOM - TOP) * percent) / (steps * GRID_STEP));
  const text = (left, top, content, more = '') => `<text x="${left}" y="${top}" ${more}>${content}</text>`;

  const grid = Array.from({ length: steps + 1 }, (_, step) => step * GRID_STEP).map(
    (percent) =>
      `<path d="M${LEFT} ${y(percent)}H${RIGHT}" stroke="${percent === 80 ? '#565e6d" stroke-dasharray="4' : '#dfe2e8'}"/>${text(LEFT - 8, y(percent) + 4, `${percent}%`, 'text-anchor="end"')}`,
  );
  const lines = series.map(({ workload, percents }, number) => {
    const points = percents.map((percent, index) => `${x(index)},${y(percent)}`);
    return `<polyline points="${points.join(' ')}" fill="none" stroke="${COLOURS[number]}" stroke-width="2"/>${text(RIGHT + 24, TOP + 20 + 22 * number, workload, `fill="${COLOURS[number]}"`)}`;
  });
  return [
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 680 320" font-family="sans-serif" font-size="13" fill="#1b1f27">',
    '<rect width="680" height="320" fill="#fff"/>',
    text(
      LEFT,
      22,
      'Operations a second, against the smallest store, by number of accounts',
      'font-weight="bold"',
    ),
    ...grid,
    ...sizes.map((size, index) =>
      text(x(index), BOTTOM + 22, size.toLocaleString('en'), 'text-anchor="middle"'),
    ),
    ...lines,
    '</svg>\n',
  ].join('\n');
}
