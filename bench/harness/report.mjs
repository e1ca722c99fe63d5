import { table } from './table.mjs';

const STANDARD_FIGURES = ['time', 'cpu', 'memory'];

function number(value) {
  const size = Math.abs(value);
  const digits = size >= 100 || Number.isInteger(value) ? 0 : size >= 10 ? 1 : 2;
  return value.toLocaleString('en-US', { minimumFractionDigits: digits, maximumFractionDigits: digits });
}

/** One unit for a whole column, so that its figures can be compared by eye. */
function timeScale(nanoseconds) {
  const least = Math.min(...nanoseconds.filter((value) => value !== undefined));
  if (least >= 1e6) return { name: 'ms', size: 1e6 };
  return least >= 1e4 ? { name: 'µs', size: 1e3 } : { name: 'ns', size: 1 };
}

/** Half the range of the runs, as a share of their median. */
function spread({ runs, figures }) {
  if (runs.length < 2 || figures.time === undefined) return undefined;
  const times = runs.map((run) => run.time);
  return `±${Math.round((50 * (Math.max(...times) - Math.min(...times))) / figures.time)}%`;
}

function comparisonRows({ unit, columns = {}, contenders }) {
  const [first] = contenders;
  const scale = timeScale(contenders.map(({ figures }) => figures.time));
  const scaled = (figure, size) => (row) => (figure in row.figures ? number(row.figures[figure] / size) : undefined);
  const ratio = (figure) => (row) => {
    const value = row.figures[figure] / first.figures[figure];
    return contenders.length > 1 && Number.isFinite(value) ? `${value.toFixed(2)}×` : undefined;
  };
  const ownFigures = [...new Set(contenders.flatMap(({ figures }) => Object.keys(figures)))].filter(
    (figure) => !STANDARD_FIGURES.includes(figure),
  );
  const shown = [
    ['', (row) => row.name],
    [`${unit}s`, (row) => (row.count > 1 ? number(row.count) : undefined)],
    [`${scale.name}/${unit}`, scaled('time', scale.size)],
    ['spread', spread],
    ['time ratio', ratio('time')],
    [`CPU ${scale.name}`, scaled('cpu', scale.size)],
    ['CPU ratio', ratio('cpu')],
    ['peak MB', scaled('memory', 1e6)],
    ...ownFigures.map((figure) => [columns[figure] ?? figure, scaled(figure, 1)]),
  ].filter(([, cell]) => contenders.some((row) => cell(row) !== undefined));
  return [shown.map(([heading]) => heading), ...contenders.map((row) => shown.map(([, cell]) => cell(row) ?? ''))];
}

function targetRow({ title, atLeast, atMost, unit, value, met }) {
  const withUnit = (figure) => `${figure}${unit === '×' || unit === '%' ? '' : ' '}${unit}`;
  const bound = (sign, limit) => (limit === undefined ? [] : [`${sign} ${withUnit(Number(limit.toPrecision(3)))}`]);
  const wanted = [...bound('≥', atLeast), ...bound('≤', atMost)].join(', ');
  if (met === undefined) return [title, wanted, '', 'not measured'];
  return [title, wanted, withUnit(number(value ?? Number.NaN)), met ? 'met' : 'MISSED'];
}

export function printMachine({ machine, rounds, quick }) {
  const { node, system, processor, cores, memory } = machine;
  console.log(`Node ${node} on ${system}, ${cores} cores of ${processor}, ${Math.round(memory / 2 ** 30)} GiB.`);
  console.log(`${rounds === 1 ? 'One run of each' : `Medians of ${rounds} runs`}; ratios are to a table's first row.`);
  if (quick) console.log('A quick run: start-up weighs too much in these figures to quote them.');
}

export function printSuite(suite, markdown) {
  console.log(markdown ? `\n## ${suite.title}` : `\n== ${suite.name}: ${suite.title} (${suite.seconds} s)`);
  if (suite.note) console.log(`\n${suite.note}`);
  for (const comparison of suite.comparisons.filter(({ contenders }) => contenders.length > 0)) {
    const { name, title } = comparison;
    console.log(markdown ? `\n### ${title ?? name}\n` : `\n${title ? `${name}: ${title}` : name}`);
    console.log(table(comparisonRows(comparison), { markdown }));
  }
  if (suite.targets.length > 0) {
    console.log(`\n${table([['Target', 'wanted', 'measured', ''], ...suite.targets.map(targetRow)], { markdown })}`);
  }
  for (const failure of suite.failures) console.log(`\nFAILED: ${failure}`);
}
