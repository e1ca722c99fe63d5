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

function join(output: Settings, made: ReturnType<OutputFactory>): void {
  if (typeof made?.write !== 'function') throw new TypeError('its factory returned no "write" function');
  output.write = made.write.bind(made);
  if (made.flush !== undefined) output.flush = made.flush.bind(made);
  if (made.close !== undefined) output.close = made.close.bind(made);
}

/** Why the config was refused is the news, so an output that also fails to close is not told of. */
async function closeQuietly(made: ReturnType<OutputFactory>): Promise<void> {
  try {
    await made.close?.();
  } catch {}
}

/** The custom outputs that a file names. */
interface CustomOutputs {
  /** Calls their factories. If one fails, those before it are discarded. */
  build(): void;
  /** Closes what `build` made, for a config that no logger will get. */
  discard(): void;
}

/**
 * Joins the application's verbs and custom outputs to a file's data, in place. The outputs are only stand-ins until
 * they are built, so that none is made for a file that has a fault.
 */
export function attachExtensions(config: unknown, { options, diagnostics, places }: Reading): CustomOutputs {
  const { outputs: factories = {}, verbs } = options;
  const builders: (() => void)[] = [];
  const made: ReturnType<OutputFactory>[] = [];
  const discard = (): void => {
    for (const output of made.splice(0)) void closeQuietly(output);
  };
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
          const output = factories[name](settings);
          made.push(output);
          join(node, output);
        } catch (error) {
          discard();
          diagnostics.stop(at, `The custom output ${quoted(name)} cannot be made: ${messageOf(error)}`);
        }
      });
    }
  }
  const build = (): void => {
    for (const builder of builders) builder();
  };
  return { build, discard };
}
