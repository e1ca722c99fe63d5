// Config files in every syntax and dialect. Each must load, or be refused with a line and a column. None is opened.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { parseConfig } from 'lastline/config';
import { casesOf, GO_DIALECTS } from '../config/support/cases.mjs';

const EXAMPLES = new URL('../config/fixtures/files/', import.meta.url);
const examples = readdirSync(EXAMPLES).map((name) => ({ config: readFileSync(new URL(name, EXAMPLES), 'utf8') }));
const cases = GO_DIALECTS.flatMap((dialect) =>
  [...casesOf(dialect, 'config'), ...casesOf(dialect, 'reject')].map(({ config }) => ({ config, dialect })),
);

const tokens = [...cases, ...examples].flatMap(
  ({ config }) => config.match(/<[^<>]*>|\w+="[^"]*"|"[^"\n]*"|\w+: /g) ?? [],
);
const WORDS = [
  ...new Set(tokens),
  ...['<!--', '-->', '<![CDATA[', ']]>', '<!DOCTYPE a [<!ENTITY b "c">]>', '&b;', '&#0;', '<?xml encoding="gbk"?>'],
  ...['&a ', '*a', '<<: ', '\n- ', '\n  ', '---\n', '!!binary ', '? ', '|\n', 'null', '/*', '//', '${', '${A:-', '{{'],
].flatMap((word) => (/^<.*>$|=|"/.test(word) ? [word] : Array(10).fill(word)));

const options = { outputs: { pager: () => ({ write() {} }) }, verbs: { Pid: () => () => '1' }, onWarning() {} };

/** Changes values and leaves the syntax whole, so that more of the translation is reached. */
function withOtherValues(text, random) {
  return text.replace(/(?<==")[^"]*(?=")|(?<=>)[^<\n]+(?=<)|(?<=: ")[^"]*(?=")|(?<=: )[\w.]+$/gm, (value) =>
    random.chance(0.1)
      ? random.pick([random.mutate(value), '', '0', '-1', 'off', 'true', '1e99']).replace(/["<&\0-\x1f\\]/g, '')
      : value,
  );
}

export default (random) => {
  const { config, dialect } = random.pick(random.chance(0.5) ? cases : examples);
  const text = random.chance(0.5) ? random.mutate(config, WORDS) : withOtherValues(config, random);
  const input = random.chance(0.8) ? text : Buffer.from(text, random.pick(['utf8', 'utf16le', 'latin1']));
  try {
    parseConfig(input, { ...options, dialect: random.pick([dialect, dialect, undefined, random.pick(GO_DIALECTS)]) });
  } catch (error) {
    if (error.name !== 'ConfigError') throw error;
    for (const { message } of error.problems) assert.match(message, /^config:[1-9]\d*:[1-9]\d*: \S/);
  }
};
