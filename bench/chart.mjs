// Draws the speed suite's results: `node bench/chart.mjs RESULTS.json [CHART.svg]`.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { geometricMean } from './harness/statistics.mjs';
import { EVERY_PINO } from './workloads/contenders.mjs';

const BARS = [
  { label: 'Lastline', contenders: ['lastline'], style: 'ours' },
  { label: 'pino, fastest', contenders: EVERY_PINO },
  { label: 'pino, default', contenders: ['pino-sync'] },
  { label: 'LogTape', contenders: ['logtape'] },
  { label: 'winston', contenders: ['winston'] },
  { label: 'log4js', contenders: ['log4js'] },
];

const HEADINGS = {
  message: 'Message only',
  fields: 'Six mixed fields',
  request: 'Nested request',
  kilobyte: '1 kB string',
  child: 'Child logger',
  varied: 'Varied shapes, non-ASCII',
  error: 'An Error',
};

const MARGIN = 24;
const TOP = 64;
const ROW = 19;
const LABEL_WIDTH = 96;
const BAR_WIDTH = 236;
const PANEL = { width: 410, height: (BARS.length + 2.2) * ROW };

// The chart brings its own background, since a page's theme need not be the system's.
const STYLE = `
  text { font: 12px system-ui, -apple-system, 'Segoe UI', Helvetica, Arial, sans-serif; fill: #1f2328 }
  .title { font-size: 17px; font-weight: 600 } .heading { font-size: 13px; font-weight: 600 } .note { fill: #59636e }
  .paper { fill: #ffffff } rect.ours { fill: #0969da } rect.other { fill: #8c959f } text.ours { font-weight: 600 }
  @media (prefers-color-scheme: dark) {
    text { fill: #f0f6fc } .note { fill: #9198a1 }
    .paper { fill: #0d1117 } rect.ours { fill: #4493f8 } rect.other { fill: #656c76 }
  }`;

const escaped = (words) => words.replace(/[<>&]/g, (character) => `&#${character.charCodeAt(0)};`);
const text = (x, y, style, words, anchor = 'start') =>
  `<text x="${Math.round(x)}" y="${Math.round(y)}" class="${style}" text-anchor="${anchor}">${escaped(words)}</text>`;
const rateText = (rate) => (rate >= 999_500 ? `${(rate / 1e6).toFixed(2)} M` : `${Math.round(rate / 1e3)} k`);

function ratesOf(suite, workload) {
  const rows = suite?.comparisons.find(({ name }) => name === workload)?.contenders;
  function rate(contender) {
    const row = rows?.find(({ name }) => name === contender);
    if (row === undefined) throw new Error(`The results lack ${contender} on ${workload}: run the whole speed suite`);
    return 1e9 / row.figures.time;
  }
  return BARS.map(({ contenders }) => Math.max(...contenders.map(rate)));
}

function drawPanel({ heading, rates }, index) {
  const left = MARGIN + (index % 2) * PANEL.width;
  const top = TOP + Math.floor(index / 2) * PANEL.height;
  const bars = BARS.flatMap(({ label, style = 'other' }, row) => {
    const [x, y] = [left + LABEL_WIDTH, Math.round(top + (row + 2) * ROW)];
    const width = Math.max(1, Math.round((BAR_WIDTH * rates[row]) / Math.max(...rates)));
    return [
      text(x - 8, y, style, label, 'end'),
      `<rect x="${x}" y="${y - 11}" width="${width}" height="13" rx="2" class="${style}"/>`,
      text(x + width + 6, y, style, rateText(rates[row])),
    ];
  });
  return [
    text(left, top + ROW - 2, 'heading', `${heading}: ${(rates[0] / rates[1]).toFixed(1)}× pino's fastest`),
    ...bars,
  ];
}

function draw({ machine, rounds, suites }) {
  const speed = suites.find(({ name }) => name === 'speed');
  const workloads = Object.entries(HEADINGS).map(([name, heading]) => ({ heading, rates: ratesOf(speed, name) }));
  const means = BARS.map((_, bar) => geometricMean(workloads.map(({ rates }) => rates[bar])));
  const panels = [{ heading: 'Geometric mean', rates: means }, ...workloads];
  const width = MARGIN + 2 * PANEL.width;
  const height = Math.round(TOP + Math.ceil(panels.length / 2) * PANEL.height);
  const title = 'Lines a second to a file';
  const runs = rounds === 1 ? 'one run' : `medians of ${rounds} runs`;
  const note = `Node ${machine.node}, ${machine.cores} cores of ${machine.processor}; ${runs}. Each panel has its own scale.`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img">`,
    `<title>${title}: ${BARS.map(({ label }, bar) => `${label} ${rateText(means[bar])}`).join('; ')}</title>`,
    `<style>${STYLE}\n</style>`,
    `<rect width="${width}" height="${height}" rx="8" class="paper"/>`,
    text(MARGIN, 32, 'title', title),
    text(MARGIN, 51, 'note', note),
    ...panels.flatMap(drawPanel),
    '</svg>\n',
  ].join('\n');
}

const [source, target = fileURLToPath(new URL('../docs/images/speed.svg', import.meta.url))] = process.argv.slice(2);
try {
  if (source === undefined) throw new Error('Usage: node bench/chart.mjs RESULTS.json [CHART.svg]');
  const chart = draw(JSON.parse(readFileSync(source, 'utf8')));
  mkdirSync(dirname(target), { recursive: true });
  writeFileSync(target, chart);
  console.log(target);
} catch (error) {
  console.error(error.message);
  process.exitCode = 2;
}
