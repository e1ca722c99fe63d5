import { types } from 'node:util';
import { fieldsIn, namesOf } from '../format/fields.js';
import { isError, readSafely, setField, unreadable } from '../format/json/stand-ins.js';
import { extraOperands, printf } from '../format/printf/printf.js';
import type { Entry, ValueRules } from '../record/entry.js';
import type { Fields } from '../record/record.js';
import { isPlainObject } from '../support/plain-data.js';
import { consoleText, verbsIn } from './console-text.js';

/** Fills in an entry's message and fields from the arguments of a call. */
export type ArgumentReader = (entry: Entry, args: unknown[]) => void;

function addFields(entry: Entry, fields: object): void {
  if (entry.callFields === undefined) {
    entry.callFields = fields as Fields;
    return;
  }
  const merged: Fields = {};
  for (const layer of [entry.callFields, fields]) {
    for (const name of namesOf(layer)) {
      const value = readSafely(layer, name);
      // An Error that came as an argument is not to be lost to a field of its name.
      const clashes = name === 'err' && isError(merged.err) && merged.err !== value;
      if (value !== undefined) setField(merged, clashes ? '_err' : name, value);
    }
  }
  entry.callFields = merged;
}

/** False if `err` is taken, in which case the error belongs in the text. */
function addError(entry: Entry, err: Error): boolean {
  if (entry.callFields !== undefined && readSafely(entry.callFields, 'err') !== undefined) return false;
  addFields(entry, { err });
  return true;
}

function readText(entry: Entry, first: unknown, rest: unknown[]): void {
  if (rest.length === 1 && isPlainObject(rest[0])) {
    addFields(entry, rest.pop() as object);
  } else {
    const at = rest.findIndex(isError);
    const isField = at !== -1 && addError(entry, rest[at] as Error);
    if (isField && at >= verbsIn(first).length) rest.splice(at, 1);
  }
  entry.message = typeof first === 'string' && rest.length === 0 ? first : consoleText([first, ...rest], entry.rules);
}

/** With no text, the message is a string `msg` field, or else that of `err`. */
function borrowMessage(entry: Entry): void {
  if (entry.callFields === undefined) return;
  const text = readSafely(entry.callFields, 'msg');
  if (typeof text === 'string' && namesOf(entry.callFields).includes('msg')) {
    entry.message = text;
    entry.messageIsField = true;
    return;
  }
  const error = readSafely(entry.callFields, 'err');
  const message = isError(error) ? readSafely(error, 'message') : undefined;
  if (typeof message === 'string') entry.message = message;
}

function called(lazy: () => unknown, entry: Entry): unknown {
  try {
    const text = lazy();
    // No one else holds the promise of an async function, and a rejection would end the process.
    if (types.isPromise(text)) text.catch(() => {});
    return text;
  } catch (error) {
    if (isError(error)) addError(entry, error);
    return unreadable(error);
  }
}

/** Takes fields, an error and a lazy message from the front, and returns the text with what follows it. */
function readLeading(entry: Entry, args: unknown[]): unknown[] {
  let at = 0;
  for (; at < args.length; at++) {
    if (typeof args[at] === 'function') args[at] = called(args[at] as () => unknown, entry);
    const value = args[at];
    const fields = fieldsIn(value, entry.rules);
    if (fields !== undefined) addFields(entry, fields);
    else if (!isError(value) || !addError(entry, value)) break;
  }
  // Frameworks pass on a message that they do not have.
  return at > 0 && at === args.length - 1 && args[at] === undefined ? [] : args.slice(at);
}

export const readConsoleStyle: ArgumentReader = (entry, args) => {
  const text = readLeading(entry, args);
  if (text.length === 0) borrowMessage(entry);
  else readText(entry, text[0], text.slice(1));
};

function printfReader(printSpare: (operands: unknown[], rules: ValueRules) => string): ArgumentReader {
  return (entry, args) => {
    const [template, ...operands] = readLeading(entry, args);
    if (typeof template !== 'string') {
      if (template === undefined && operands.length === 0) borrowMessage(entry);
      else readText(entry, template, operands);
      return;
    }
    const { text, used } = printf(template, operands, entry.rules);
    if (operands.length > used && isPlainObject(operands.at(-1))) addFields(entry, operands.pop() as object);
    const at = operands.findIndex(isError);
    if (at !== -1 && addError(entry, operands[at] as Error) && at >= used) operands.splice(at, 1);
    entry.message = operands.length > used ? text + printSpare(operands.slice(used), entry.rules) : text;
  };
}

export const readPrintf: ArgumentReader = printfReader(extraOperands);

const readLenientPrintf = printfReader((operands, rules) => consoleText(['%s', '', ...operands], rules));

/** Libraries call a printer as they would `printf` or `console.log`: a lone text is no template, and spare operands are joined. */
export const readForPrinter: ArgumentReader = (entry, args) =>
  (args.length === 1 ? readConsoleStyle : readLenientPrintf)(entry, args);
