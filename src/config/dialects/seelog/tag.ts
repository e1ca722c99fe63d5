import { toBytes, toMilliseconds } from '../../../support/units.js';
import { choices, type Diagnostics, quoted, type Word } from '../../diagnostics.js';
import type { XmlElement } from '../../syntax/xml.js';
import { booleanOf, chosen, folded } from '../spelling.js';

const INTEGER = /^\s*[+-]?\d+\s*$/;

/** What the plain number in an attribute counts, and how to read the same with a unit. */
const UNITS = {
  bytes: toBytes,
  milliseconds: toMilliseconds,
  nanoseconds: (text: string): number => toMilliseconds(text) * 1e6,
};

/** A seelog element, whose readers report what is missing or wrong and then return nothing. */
export class Tag {
  readonly name: string;
  readonly at: number;
  private readonly values = new Map<string, Word>();

  constructor(
    readonly element: XmlElement,
    readonly diagnostics: Diagnostics,
  ) {
    this.name = folded(element.name);
    this.at = element.at;
    for (const attribute of element.attributes) {
      // A receiver's own settings keep their case.
      const name = /^data-/i.test(attribute.name) ? `data-${attribute.name.slice(5)}` : folded(attribute.name);
      if (this.values.has(name)) diagnostics.error(attribute.at, `<${this.name}> has ${quoted(name)} twice.`);
      this.values.set(name, attribute);
    }
  }

  allow(names: readonly string[], isAlsoAllowed = (_name: string): boolean => false): void {
    for (const [name, { at }] of this.values) {
      if (names.includes(name) || isAlsoAllowed(name)) continue;
      this.diagnostics.error(at, `<${this.name}> has no attribute ${quoted(name)}.${choices(name, names)}`);
    }
  }

  /** The children that have one of `names`. There must be some, unless `mayBeEmpty`. */
  children(names: readonly string[], mayBeEmpty = names.length === 0): Tag[] {
    if (this.element.children.length === 0 && !mayBeEmpty) {
      this.diagnostics.error(this.at, `<${this.name}> is empty; it needs at least one of: ${names.join(', ')}.`);
    }
    return this.element.children.flatMap((child) => {
      if (names.includes(folded(child.name))) return new Tag(child, this.diagnostics);
      this.diagnostics.error(
        child.at,
        `<${this.name}> cannot hold ${quoted(child.name)}.${choices(child.name, names)}`,
      );
      return [];
    });
  }

  attributes(): [string, Word][] {
    return [...this.values];
  }

  optional(name: string): Word | undefined {
    return this.values.get(name);
  }

  required(name: string): Word | undefined {
    return this.values.get(name) ?? this.diagnostics.error(this.at, `<${this.name}> needs the attribute "${name}".`);
  }

  filled(name: string): Word | undefined {
    const word = this.required(name);
    return word?.text === '' ? this.diagnostics.error(word.at, `"${name}" of <${this.name}> is empty.`) : word;
  }

  /** Required, unless there is a `fallback`. */
  choice<Name extends string>(name: string, names: readonly Name[], fallback?: Name): Name | undefined {
    const word = fallback === undefined ? this.required(name) : this.optional(name);
    return word === undefined ? fallback : chosen(word, names, `<${this.name}> ${name}`, this.diagnostics);
  }

  flag(name: string): boolean {
    const word = this.optional(name);
    if (word === undefined) return false;
    return booleanOf(word.text) ?? this.wrong(name, word, 'true or false') ?? false;
  }

  integer(name: string, minimum: number, maximum: number, unit?: keyof typeof UNITS): number | undefined {
    const word = this.required(name);
    if (word === undefined) return undefined;
    const hasUnit = unit !== undefined && /[a-z]/i.test(word.text);
    const plain = INTEGER.test(word.text) ? Number(word.text) : Number.NaN;
    const value = hasUnit ? Math.round(UNITS[unit](word.text)) : plain;
    if (value >= minimum && value <= maximum) return value;
    const above = Number.isFinite(minimum) ? ` of at least ${minimum}` : '';
    const range = Number.isFinite(maximum) ? ` from ${minimum} to ${maximum}` : above;
    return this.wrong(name, word, `a whole number${range}${unit === undefined ? '' : ` (${unit})`}`);
  }

  private wrong(name: string, { text, at }: Word, expected: string): undefined {
    this.diagnostics.error(at, `"${name}" of <${this.name}> is ${quoted(text)}; expected ${expected}.`);
  }
}
