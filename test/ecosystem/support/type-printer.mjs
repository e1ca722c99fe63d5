import { ModifierFlags, SymbolFlags, TypeFormatFlags } from 'typescript/sync';

const indented = (text) => text.replaceAll('\n', '\n  ');
const block = (members) => (members.length === 0 ? '{}' : `{\n  ${members.map(indented).join('\n  ')}\n}`);
const isOwn = (symbol) => !symbol.declarations.some(({ path }) => path.includes('node_modules'));

/**
 * Prints types as a user meets them. The config's types are inferred from its schema, so their declarations say little
 * and lead into private code: this expands every type that has no public name, and never shows a private name.
 */
export class TypePrinter {
  #checker;
  #names;
  #open = new Set();

  /** `names` maps each exported type to its name. */
  constructor(checker, names) {
    this.#checker = checker;
    this.#names = names;
  }

  use(type) {
    return this.#names.get(type) ?? this.define(type);
  }

  define(type) {
    if (type.isUnionType()) return this.#union(type);
    if (!type.isObjectType() && !type.isIntersectionType()) return this.#plain(type);
    if (type.isIntersectionType() && !type.getTypes().every((part) => part.isObjectType())) return this.#plain(type);
    if (this.#checker.isTupleType(type)) return `[${this.#arguments(type).join(', ')}]`;
    const symbol = type.getSymbol();
    const isNamed = symbol !== undefined && (symbol.flags & (SymbolFlags.Class | SymbolFlags.Interface)) !== 0;
    const generic = type.isTypeReference() && type.getTarget() !== type ? this.#names.get(type.getTarget()) : undefined;
    if (generic !== undefined || (isNamed && !isOwn(symbol))) {
      const args = type.isTypeReference() ? this.#arguments(type) : [];
      return `${generic ?? symbol.name}${args.length === 0 ? '' : `<${args.join(', ')}>`}`;
    }
    const members = this.#members(type);
    return members.length === 1 && /^[(<]/.test(members[0]) ? members[0] : block(members);
  }

  #plain(type) {
    return this.#checker.typeToString(type, undefined, TypeFormatFlags.NoTruncation);
  }

  #arguments(type) {
    const count = type.getTarget().getTypeParameters().length;
    return this.#checker.getTypeArguments(type).slice(0, count).map(this.use, this);
  }

  #members(type) {
    if (this.#open.has(type)) return ['/* as above */'];
    this.#open.add(type);
    const members = [
      ...type.getCallSignatures().map((signature) => this.#signature(signature)),
      ...type.getConstructSignatures().map((signature) => `new ${this.#signature(signature)}`),
      ...type.getIndexInfos().map(({ keyType, valueType }) => `[key: ${this.use(keyType)}]: ${this.use(valueType)}`),
      ...type.getProperties().flatMap(this.#property, this).sort(),
    ];
    this.#open.delete(type);
    return [...new Set(members)];
  }

  #property(symbol) {
    // The statics that an error class inherits differ between versions of Node's types.
    if (!isOwn(symbol) && symbol.getParent()?.name === 'ErrorConstructor') return [];
    const modifiers = symbol.valueDeclaration?.resolve()?.modifierFlags ?? 0;
    if (symbol.name.includes('#') || symbol.name === 'prototype' || modifiers & ModifierFlags.Private) return [];
    const name = symbol.name.replace(/^__@(\w+)@\d+$/, '[Symbol.$1]');
    const prefix = this.#checker.isReadonlySymbol(symbol) ? 'readonly ' : '';
    return [prefix + this.#typed(name, symbol, (symbol.flags & SymbolFlags.Optional) !== 0)];
  }

  #typed(name, symbol, isOptional) {
    const text = this.use(this.#checker.getTypeOfSymbol(symbol));
    if (!isOptional) return `${name}: ${text}`;
    return `${name}?: ${text.replace(/ \| undefined$/, '').replace(/^\((.*)\)$/s, (all, inner) => (/^[(<]/.test(inner) ? inner : all))}`;
  }

  #signature(signature) {
    const parameters = signature.getParameters().map((symbol) => {
      const node = symbol.valueDeclaration.resolve();
      const name = node.dotDotDotToken ? `...${symbol.name}` : symbol.name;
      return this.#typed(name, symbol, !node.dotDotDotToken && this.#checker.isOptionalParameter(node));
    });
    const generics = signature.getTypeParameters().map((type) => {
      const constraint = this.#checker.getConstraintOfTypeParameter(type);
      return this.#plain(type) + (constraint === undefined ? '' : ` extends ${this.use(constraint)}`);
    });
    const head = generics.length === 0 ? '' : `<${generics.join(', ')}>`;
    return `${head}(${parameters.join(', ')}) => ${this.use(signature.getReturnType())}`;
  }

  /** The compiler makes a new object type wherever a declaration spells one out again. */
  #isSame(one, other) {
    if (one === other || !one.isObjectType() || !other.isObjectType()) return one === other;
    const keysOf = (type) =>
      type
        .getProperties()
        .map(({ name }) => name)
        .join();
    const fits = (source, target) => this.#checker.isTypeAssignableTo(source, target);
    return fits(one, other) && fits(other, one) && keysOf(one) === keysOf(other);
  }

  #union(type) {
    const rest = new Set(type.getTypes());
    const parts = [];
    const named = [...this.#names].filter(([known]) => known !== type && known.isUnionType());
    for (const [known, name] of named.sort(([a], [b]) => b.getTypes().length - a.getTypes().length)) {
      const twins = known.getTypes().map((member) => [...rest].find((other) => this.#isSame(member, other)));
      if (twins.includes(undefined)) continue;
      for (const twin of twins) rest.delete(twin);
      parts.push(name);
    }
    const texts = [...rest].map((member) => this.use(member)).map((text) => (/^[(<]/.test(text) ? `(${text})` : text));
    const all = [...parts.sort(), ...hoisted(texts.filter((text) => text !== 'undefined').sort())];
    if (all.includes('true') && all.includes('false')) {
      all.splice(all.indexOf('true'), 1);
      all[all.indexOf('false')] = 'boolean';
    }
    return [...all, ...texts.filter((text) => text === 'undefined')].join(' | ');
  }
}

/** Says once what all the members of a long union of objects share. */
function hoisted(texts) {
  if (texts.length < 3 || !texts.every((text) => text.startsWith('{\n'))) return texts;
  const lists = texts.map((text) =>
    text
      .slice(4, -2)
      .replaceAll('\n  ', '\n')
      .split(/\n(?![ }])/),
  );
  const shared = lists[0].filter((member) => lists.every((list) => list.includes(member)));
  const own = lists.map((list) => block(list.filter((member) => !shared.includes(member))));
  return [`${block(shared)} & (${own.join(' | ')})`];
}
