import { readdirSync } from 'node:fs';

const FOLDER = new URL('../suites/', import.meta.url);

export function suiteNames() {
  const files = readdirSync(FOLDER).filter((file) => file.endsWith('.mjs'));
  return files.map((file) => file.slice(0, -'.mjs'.length)).sort();
}

const withDefaults = (contender) => ({
  share: 1,
  nodeOptions: [],
  ...(typeof contender === 'function' ? { measure: contender } : contender),
});

function mapContenders(comparison, change) {
  return { ...comparison, contenders: Object.fromEntries(change(Object.entries(comparison.contenders))) };
}

export async function loadSuite(name) {
  if (!suiteNames().includes(name)) throw new Error(`There is no suite named ${name}`);
  const { default: suite } = await import(new URL(`${name}.mjs`, FOLDER));
  const comparisons = suite.comparisons.map((comparison) =>
    mapContenders({ unit: 'line', count: 1, ...comparison }, (all) =>
      all.map(([name, contender]) => [name, withDefaults(contender)]),
    ),
  );
  return { targets: [], ...suite, name, comparisons };
}

/** The named suites (all, if none), narrowed to the comparisons and contenders that `only` names. */
export async function selectSuites(names, only) {
  const suites = await Promise.all((names.length > 0 ? names : suiteNames()).map(loadSuite));
  const everyComparison = suites.flatMap((suite) => suite.comparisons);
  const comparisons = only.filter((word) => everyComparison.some(({ name }) => name === word));
  const contenders = only.filter((word) => everyComparison.some(({ contenders }) => Object.hasOwn(contenders, word)));
  const unknown = only.find((word) => !comparisons.includes(word) && !contenders.includes(word));
  if (unknown !== undefined) throw new Error(`No comparison or contender is named ${unknown}; --list names them`);

  const among = (wanted, name) => wanted.length === 0 || wanted.includes(name);
  const narrow = (suite) =>
    suite.comparisons
      .filter(({ name }) => among(comparisons, name))
      .map((comparison) => mapContenders(comparison, (all) => all.filter(([name]) => among(contenders, name))))
      .filter((comparison) => Object.keys(comparison.contenders).length > 0);
  return suites.map((suite) => ({ ...suite, comparisons: narrow(suite) })).filter((s) => s.comparisons.length > 0);
}
