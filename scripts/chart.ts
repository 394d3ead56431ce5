// Draws the chart in docs/performance.md from the first table on that page.
//
//   npx tsx scripts/chart.ts
import { readFileSync, writeFileSync } from 'node:fs';

const DOCS = new URL('../docs/', import.meta.url);
const [WIDTH, LEFT, RIGHT, TOP, ROW, BAR] = [720, 170, 70, 44, 40, 14];
const SIDES = [
  { name: 'Linecast', color: '#1f6feb' },
  { name: 'Mesa llvmpipe', color: '#a8b1bb' },
];

const page = readFileSync(new URL('performance.md', DOCS), 'utf8');
const rows = [...page.matchAll(/^\| ([A-Z]\w+) +\| ([12]) +\| ([\d.]+) +\| ([\d.]+) /gm)].map(
  ([, view, threads, ...times]) => ({
    label: `${view}, ${threads} thread${threads === '1' ? '' : 's'}`,
    times: times.map(Number),
  }),
);
const scale = (WIDTH - LEFT - RIGHT) / Math.max(...rows.flatMap(({ times }) => times));
const height = TOP + rows.length * ROW;

const bar = (x: number, y: number, width: number, side: number, text: string) =>
  `<rect x="${x}" y="${y}" width="${width.toFixed(1)}" height="${BAR}" fill="${SIDES[side].color}"/>` +
  `<text x="${(x + width + 6).toFixed(1)}" y="${y + BAR - 3}">${text}</text>`;

const elements = [
  `<rect width="${WIDTH}" height="${height}" fill="#fff"/>`,
  ...SIDES.map(({ name }, side) => bar(LEFT + side * 110, 14, BAR, side, name)),
  ...rows.flatMap(({ label, times }, index) => [
    `<text x="${LEFT - 10}" y="${TOP + index * ROW + BAR + 4}" text-anchor="end">${label}</text>`,
    ...times.map((ms, side) =>
      bar(LEFT, TOP + index * ROW + side * (BAR + 1), ms * scale, side, `${ms.toPrecision(3)} ms`),
    ),
  ]),
];
const style = 'font-family="sans-serif" font-size="13" fill="#1f2328"';
writeFileSync(
  new URL('images/frames.svg', DOCS),
  `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" ${style}>\n<title>Frame times</title>\n${elements.join('\n')}\n</svg>\n`,
);
