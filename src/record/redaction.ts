import { type Infer, leaf, nonEmptyText, object, refined, required, text, union } from '../support/schema.js';
import { type Key, keyOf } from './key.js';

export const REDACTED = '[Redacted]';

const isRegExp = (value: unknown): value is RegExp => Object.prototype.toString.call(value) === '[object RegExp]';

type PatternRule = RegExp | { pattern: string; flags?: string | undefined };

function toPattern(rule: PatternRule): RegExp {
  const flags = `${(rule.flags ?? '').replace(/[gy]/g, '')}g`;
  return new RegExp(isRegExp(rule) ? rule.source : rule.pattern, flags);
}

function emptyMatchObjection(rule: PatternRule): string | undefined {
  return toPattern(rule).test('') ? 'matches an empty text; expected a pattern that needs a character.' : undefined;
}

export const redactRuleSchema = union(
  nonEmptyText,
  refined(leaf<RegExp>('a regular expression', isRegExp), emptyMatchObjection),
  refined(object({ pattern: required(nonEmptyText), flags: text }), emptyMatchObjection),
);

/** A bare key, a dotted path, or a pattern to hide inside every text. */
export type RedactRule = Infer<typeof redactRuleSchema>;

/** A field that clashes with a key of the format's, or of an error's, gets leading underscores. Its rules go with it. */
function beforeRenaming(name: string): string {
  if (name[0] !== '_') return name;
  const bare = name.replace(/^_+/, '');
  return bare === 'err' || bare === 'type' || keyOf(bare).core !== 0 ? bare : name;
}

/** Where a walk stands among the path rules. `*` stands for any one key or index. */
export class PathRules {
  readonly isSecret: boolean;
  private readonly rests: readonly (readonly string[])[];
  private readonly named = new Map<string, PathRules>();
  private readonly others: PathRules | undefined;

  constructor(rests: readonly (readonly string[])[]) {
    this.rests = rests;
    this.isSecret = rests.some((rest) => rest.length === 0);
    this.others = this.following('*');
    for (const [step] of rests) {
      if (step !== undefined && !this.named.has(step)) this.named.set(step, this.following(step) as PathRules);
    }
  }

  /** Undefined once no rule can match any more. */
  inside(name: string): PathRules | undefined {
    const named = this.named.get(name);
    if (named !== undefined) return named;
    return name[0] === '_' ? (this.named.get(beforeRenaming(name)) ?? this.others) : this.others;
  }

  private following(name: string): PathRules | undefined {
    const rests = this.rests.filter(([step]) => step === name || step === '*').map((rest) => rest.slice(1));
    return rests.length === 0 ? undefined : new PathRules(rests);
  }
}

/** Reads `a.b`, and pino's `a[*].b` and `a["b-c"]`. */
function stepsOf(path: string): string[] {
  return [...path.matchAll(/\[(["'])(.*?)\1\]|[^.[\]]+/g)].map((match) => match[2] ?? match[0]);
}

export class Redaction {
  readonly rules: readonly RedactRule[];
  readonly paths: PathRules | undefined;
  readonly scrubsText: boolean;
  private readonly keys = new Set<string>();
  /** Every step of every path. */
  private readonly steps: ReadonlySet<string>;
  private readonly patterns: RegExp[] = [];

  constructor(rules: readonly RedactRule[]) {
    const paths: string[][] = [];
    for (const rule of rules) {
      if (typeof rule !== 'string') this.patterns.push(toPattern(rule));
      // A key such as `user.password` may also be flat, as OpenTelemetry's attributes are.
      else this.keys.add(rule.toLowerCase());
      if (typeof rule === 'string' && /[.[*]/.test(rule)) paths.push(stepsOf(rule));
    }
    this.rules = rules;
    this.steps = new Set(paths.flat());
    this.paths = paths.length === 0 ? undefined : new PathRules(paths);
    this.scrubsText = this.patterns.length > 0;
  }

  /** Whether a key is secret at any depth. */
  hides(key: Key): boolean {
    if (key.judgedBy !== this) this.judge(key);
    return key.isSecret;
  }

  /** Whether no rule touches a text or a number under this key, in an object whose rules are `paths`. */
  ignores(key: Key, paths: PathRules | undefined): boolean {
    return !this.scrubsText && !this.hides(key) && (!key.isInPaths || paths?.inside(key.name)?.isSecret !== true);
  }

  scrub(text: string): string {
    let scrubbed = text;
    for (const pattern of this.patterns) scrubbed = scrubbed.replace(pattern, REDACTED);
    return scrubbed;
  }

  private judge(key: Key): void {
    const names = [key.name, beforeRenaming(key.name)];
    key.isSecret = names.some((name) => this.keys.has(name.toLowerCase()));
    key.isInPaths = [...names, '*'].some((name) => this.steps.has(name));
    key.judgedBy = this;
  }
}
