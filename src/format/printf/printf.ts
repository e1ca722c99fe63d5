import type { ValueRules } from '../../record/entry.js';
import { unreadable } from '../json/stand-ins.js';
import { padded } from '../text/padding.js';
import type { Directive } from './numbers.js';
import { naturalText, printOperand, typeName } from './operands.js';

/** Greater widths and precisions are lowered to this, so that a template cannot ask for a gigabyte of spaces. */
const MAX_WIDTH = 1024;
const MAX_TEMPLATES = 1000;
const MAX_TEMPLATE_LENGTH = 1000;

const DIRECTIVE = /%([-+# 0]*)(\*|\d+)?(?:\.(\*|\d*))?(?:\[(\d+)\])?(.?)/gsu;

interface Piece extends Directive {
  /** The plain text before the directive. */
  readonly before: string;
  readonly takesWidth: boolean;
  readonly takesPrecision: boolean;
  /** The operand named by `[n]`, from zero. */
  readonly index: number | undefined;
}

interface Template {
  readonly pieces: readonly Piece[];
  readonly tail: string;
}

const templates = new Map<string, Template>();

function parse(text: string): Template {
  const pieces: Piece[] = [];
  let end = 0;
  for (const match of text.matchAll(DIRECTIVE)) {
    const [all, flags, width, precision, index, verb] = match;
    pieces.push({
      verb,
      flags,
      width: Math.min(Number(width) || 0, MAX_WIDTH),
      precision: precision === undefined ? undefined : Math.min(Number(precision) || 0, MAX_WIDTH),
      before: text.slice(end, match.index),
      takesWidth: width === '*',
      takesPrecision: precision === '*',
      index: index === undefined ? undefined : Number(index) - 1,
    });
    end = match.index + all.length;
  }
  const template = { pieces, tail: text.slice(end) };
  if (templates.size >= MAX_TEMPLATES) templates.clear();
  if (text.length <= MAX_TEMPLATE_LENGTH) templates.set(text, template);
  return template;
}

function typed(value: unknown, rules: ValueRules): string {
  return value === null || value === undefined ? String(value) : `${typeName(value)}=${naturalText(value, rules)}`;
}

function print(value: unknown, directive: Directive, rules: ValueRules): string {
  const { verb, flags, width } = directive;
  if (flags === '' && width === 0 && directive.precision === undefined) {
    if (typeof value === 'string' && (verb === 's' || verb === 'v')) return value;
    if (verb === 'd' && Number.isSafeInteger(value)) return String(value);
  }
  try {
    const text = printOperand(value, directive, rules);
    if (text === undefined) return `%!${verb}(${typed(value, rules)})`;
    if (flags.includes('-')) return padded(text, -width);
    return padded(text, width, flags.includes('0') && typeof value === 'string' ? '0' : ' ');
  } catch (error) {
    return unreadable(error);
  }
}

function withWidth(directive: Directive, width: number): Directive {
  const flags = width < 0 ? `${directive.flags}-` : directive.flags;
  return { ...directive, flags, width: Math.min(Math.abs(width), MAX_WIDTH) };
}

function withPrecision(directive: Directive, precision: number): Directive {
  return { ...directive, precision: precision < 0 ? undefined : Math.min(precision, MAX_WIDTH) };
}

/** Go's `Sprintf`, with `%j`, `%o` and `%O` for objects. Never throws. `used` counts the operands that it took. */
export function printf(
  template: string,
  operands: readonly unknown[],
  rules: ValueRules,
): { text: string; used: number } {
  const { pieces, tail } = templates.get(template) ?? parse(template);
  let text = '';
  let next = 0;
  let used = 0;
  for (const piece of pieces) {
    let directive: Directive = piece;
    text += piece.before;
    if (piece.takesWidth) {
      const width = operands[next++];
      if (Number.isInteger(width)) directive = withWidth(directive, width as number);
      else text += '%!(BADWIDTH)';
    }
    if (piece.takesPrecision) {
      const precision = operands[next++];
      directive = withPrecision(directive, Number.isInteger(precision) ? (precision as number) : -1);
      if (!Number.isInteger(precision)) text += '%!(BADPREC)';
    }
    const at = piece.index ?? next;
    if (piece.verb === '%') text += '%';
    else if (piece.verb === '') text += '%!(NOVERB)';
    else if (at < 0 || at >= operands.length) {
      text += `%!${piece.verb}(${piece.index === undefined ? 'MISSING' : 'BADINDEX'})`;
    } else {
      // Past the record's size the text will be cut anyway.
      if (text.length <= rules.size) text += print(operands[at], directive, rules);
      next = at + 1;
    }
    used = Math.max(used, next);
  }
  return { text: text + tail, used: Math.min(used, operands.length) };
}

/** Go's note of the operands that no verb took. */
export function extraOperands(operands: readonly unknown[], rules: ValueRules): string {
  if (operands.length === 0) return '';
  let list = '';
  for (const operand of operands) if (list.length <= rules.size) list += `, ${typed(operand, rules)}`;
  return `%!(EXTRA ${list.slice(2)})`;
}
