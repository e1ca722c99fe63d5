import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { parseConfig } from 'lastline/config';

export const examplePath = (name) => fileURLToPath(new URL(`../fixtures/files/${name}`, import.meta.url));
export const example = (name) => readFileSync(examplePath(name), 'utf8');

const withoutFile = ({ message }) => message.replace(/^config:/, '');

/** The config, and its warnings as `line:column: message`. */
export function load(content, options = {}) {
  const warnings = [];
  const config = parseConfig(content, { ...options, onWarning: (warning) => warnings.push(withoutFile(warning)) });
  return { config, warnings };
}

/** The errors, as `line:column: message`, of a config that must be refused. */
export function errorsOf(content, options) {
  try {
    load(content, options);
  } catch (error) {
    if (error.problems === undefined) throw error;
    return error.problems.map(withoutFile);
  }
  return assert.fail('The config was accepted');
}

export function assertEachMatches(messages, patterns) {
  assert.equal(messages.length, patterns.length, messages.join('\n'));
  for (const [index, pattern] of patterns.entries()) assert.match(messages[index], pattern);
}

export const seelog = (outputs, formats = '<format id="f" format="%LEV %Msg%n"/>') =>
  `<seelog type="sync"><outputs formatid="f">${outputs}</outputs><formats>${formats}</formats></seelog>`;

/** A file of log4go or timber with one filter. */
export function logging(type, properties = {}, { level = 'INFO', enabled = 'true', more = '' } = {}) {
  const lines = Object.entries(properties).map(([name, value]) => `<property name="${name}">${value}</property>`);
  const head = `<logging><filter enabled="${enabled}"><tag>t</tag><type>${type}</type><level>${level}</level>${more}`;
  return [head, ...lines, '</filter></logging>'].join('\n');
}
