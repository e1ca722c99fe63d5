import { didYouMean } from '../../support/suggest.js';
import { type Diagnostics, quoted, type Word } from '../diagnostics.js';
import type { XmlElement } from '../syntax/xml.js';
import { folded } from './spelling.js';

export interface Property {
  readonly name: Word;
  readonly value: Word;
}

/**
 * The last of that name. The originals ignore another spelling; so it counts only for what is `needed`, without
 * which they would refuse the file.
 */
function lastNamed<Item>(
  items: readonly Item[],
  nameOf: (item: Item) => string,
  name: string,
  needed: boolean,
): Item | undefined {
  const exact = items.findLast((item) => nameOf(item) === name);
  return exact ?? (needed ? items.findLast((item) => folded(nameOf(item)) === name) : undefined);
}

/** An element of log4go or timber, which both pass over what they do not know. This remembers what was looked at. */
export class LooseElement {
  readonly at: number;
  private readonly asked = new Set<string>();
  private readonly used = new Set<string>();

  constructor(
    private readonly element: XmlElement,
    private readonly diagnostics: Diagnostics,
  ) {
    this.at = element.at;
  }

  attribute(name: string, needed = false): Word | undefined {
    return lastNamed(this.element.attributes, (attribute) => attribute.name, name, needed);
  }

  child(name: string, needed = false): XmlElement | undefined {
    const child = lastNamed(this.element.children, (each) => each.name, name, needed);
    this.asked.add(name);
    if (child !== undefined) this.used.add(child.name);
    return child;
  }

  children(name: string): LooseElement[] {
    this.asked.add(name);
    this.used.add(name);
    const children = this.element.children.filter((child) => child.name === name);
    return children.map((child) => new LooseElement(child, this.diagnostics));
  }

  properties(): Property[] {
    return this.children('property').map((property) => ({
      name: property.attribute('name') ?? { text: '', at: property.at },
      value: property.element,
    }));
  }

  warnOfUnusedChildren(): void {
    for (const { name, at } of this.element.children) {
      if (this.used.has(name)) continue;
      this.diagnostics.warn(at, `The unknown element ${quoted(name)} is ignored.${didYouMean(name, this.asked)}`);
    }
  }
}

/** A filter's properties. This too remembers what was looked at. */
export class Properties {
  private readonly asked = new Set<string>();
  private readonly used = new Set<string>();

  constructor(
    private readonly all: readonly Property[],
    private readonly diagnostics: Diagnostics,
  ) {}

  get(name: string, needed = false): Word | undefined {
    const property = lastNamed(this.all, (each) => each.name.text, name, needed);
    this.asked.add(name);
    if (property !== undefined) this.used.add(property.name.text);
    return property?.value;
  }

  /** `at` is where the filter stands. */
  required(name: string, type: string, at: number): Word | undefined {
    const value = this.get(name, true);
    if (value?.text) return value;
    return this.diagnostics.error(value?.at ?? at, `A filter of type ${type} needs the property "${name}".`);
  }

  warnOfUnused(type: string): void {
    for (const { name } of this.all) {
      if (this.used.has(name.text)) continue;
      const hint = didYouMean(name.text, this.asked);
      this.diagnostics.warn(
        name.at,
        `The property ${quoted(name.text)} means nothing to a filter of type ${type}.${hint}`,
      );
    }
  }
}
