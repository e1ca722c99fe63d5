import { messageOf } from '../support/problem.js';
import { isObject } from '../support/schema.js';
import { choices, quoted } from './diagnostics.js';
import type { OutputFactory } from './options.js';
import type { Reading } from './reading.js';
import { nodesOf, type Settings } from './tree.js';

function takesVerbs(format: unknown): format is Settings {
  if (!isObject(format) || typeof format.pattern !== 'string') return false;
  return format.syntax === undefined || format.syntax === 'lastline' || format.syntax === 'seelog';
}

function build(output: Settings, factory: OutputFactory, options: Settings): void {
  const made = factory(options);
  if (typeof made?.write !== 'function') throw new TypeError('its factory returned no "write" function');
  output.write = made.write.bind(made);
  if (made.flush !== undefined) output.flush = made.flush.bind(made);
  if (made.close !== undefined) output.close = made.close.bind(made);
}

/**
 * Joins the application's verbs and custom outputs to a file's data, in place. The outputs are only stand-ins until
 * the returned function is called, so that none is made for a config that is then refused.
 */
export function attachExtensions(config: unknown, { options, diagnostics, places }: Reading): () => void {
  const { outputs: factories = {}, verbs } = options;
  const builders: (() => void)[] = [];
  for (const [node, path] of nodesOf(config)) {
    if (verbs !== undefined && takesVerbs(node.format)) node.format.verbs = verbs;
    if (node.type !== 'custom') continue;

    const { name, options: settings = {} } = node;
    const at = places.find(config, [...path, 'name']);
    delete node.name;
    delete node.options;
    node.write = () => {};
    if (typeof name !== 'string' || !isObject(settings)) {
      diagnostics.error(at, 'A custom output in a file has a "name", and may have an object of "options".');
    } else if (!Object.hasOwn(factories, name)) {
      const advice = 'Give it in the option "outputs", or name it to the command with --output.';
      diagnostics.error(at, `Unknown custom output ${quoted(name)}.${choices(name, Object.keys(factories))} ${advice}`);
    } else {
      builders.push(() => {
        try {
          build(node, factories[name], settings);
        } catch (error) {
          diagnostics.stop(at, `The custom output ${quoted(name)} cannot be made: ${messageOf(error)}`);
        }
      });
    }
  }
  return () => {
    for (const builder of builders) builder();
  };
}
