// Runs the suites in bench/suites and prints their tables. See README.md beside this file.
import { readFileSync, writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { describeMachine } from './harness/machine.mjs';
import { printMachine, printSuite } from './harness/report.mjs';
import { runSuite } from './harness/rounds.mjs';
import { selectSuites, suiteNames } from './harness/suites.mjs';

const USAGE = `Usage: npm run bench -- [suite…] [options]

  --quick        a tenth of the work and one round: shows that a suite runs, not how fast
  --rounds N     runs of each measurement, of which the median is printed (default 3)
  --only a,b     only these comparisons, these contenders, or both
  --profile      write a CPU profile of each timed part, and print its busiest functions
  --json FILE    also write the results there
  --from FILE    print the results in that file instead of measuring
  --markdown     print the tables as Markdown
  --list         name the comparisons and contenders

Suites: ${suiteNames().join(', ')}`;

function readOptions() {
  const flag = { type: 'boolean', default: false };
  const text = { type: 'string' };
  const flags = { quick: flag, profile: flag, markdown: flag, list: flag, help: flag };
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { ...flags, rounds: text, only: text, json: text, from: text },
  });
  const rounds = Number(values.rounds ?? (values.quick || values.profile ? 1 : 3));
  if (!Number.isInteger(rounds) || rounds < 1) throw new Error(`--rounds is ${values.rounds}; expected 1 or more`);
  return { ...values, rounds, names: positionals, only: values.only?.split(',') ?? [] };
}

function printSaved({ from, names, markdown }) {
  const results = JSON.parse(readFileSync(from, 'utf8'));
  printMachine(results);
  for (const suite of results.suites) if (names.length === 0 || names.includes(suite.name)) printSuite(suite, markdown);
}

function list(suites) {
  for (const suite of suites) {
    console.log(`${suite.name}: ${suite.title}`);
    for (const { name, contenders } of suite.comparisons) {
      console.log(`  ${name}: ${Object.keys(contenders).join(', ')}`);
    }
  }
}

async function measure(suites, options) {
  const results = { machine: describeMachine(), rounds: options.rounds, quick: options.quick, suites: [] };
  printMachine(results);
  for (const suite of suites) {
    const result = await runSuite(suite, options);
    results.suites.push(result);
    printSuite(result, options.markdown);
    if (result.failures.length > 0) process.exitCode = 1;
    if (options.json) writeFileSync(options.json, `${JSON.stringify(results, null, 2)}\n`);
  }
}

try {
  const options = readOptions();
  if (options.help) console.log(USAGE);
  else if (options.from) printSaved(options);
  else if (options.list) list(await selectSuites(options.names, options.only));
  else await measure(await selectSuites(options.names, options.only), options);
} catch (error) {
  console.error(error.constructor === Error || error.code ? `${error.message}\n\n${USAGE}` : error);
  process.exitCode = 2;
}
