/** One `%…` of a template. */
export interface Directive {
  readonly verb: string;
  readonly flags: string;
  readonly width: number;
  readonly precision: number | undefined;
}

/** The most digits that `toFixed` and `toExponential` give. */
const MAX_DIGITS = 100;

const RADIXES: Record<string, number> = { d: 10, i: 10, v: 10, b: 2, o: 8, O: 8, x: 16, X: 16 };
const RADIX_MARKS: Record<string, string> = { b: '0b', o: '0', O: '0o', x: '0x', X: '0X' };

/** JavaScript rounds an exact tie up; Go and C round it to the even digit. */
function roundedToEven(render: (digits: number) => string, digits: number): string {
  if (digits >= MAX_DIGITS) return render(MAX_DIGITS).replace(/(?=e|$)/, '0'.repeat(digits - MAX_DIGITS));
  const longer = render(digits + 1);
  const tie = /^(.*[02468])\.?5(e.*)?$/.exec(longer);
  const isExact = tie !== null && render(MAX_DIGITS).replace(/0+(?=e|$)/, '') === longer;
  return isExact ? tie[1] + (tie[2] ?? '') : render(digits);
}

function fixed(size: number, digits: number): string {
  if (size < 1e21) return roundedToEven((count) => size.toFixed(count), digits);
  return digits === 0 ? `${BigInt(size)}` : `${BigInt(size)}.${'0'.repeat(digits)}`;
}

function exponential(size: number, digits: number | undefined): string {
  const text = digits === undefined ? size.toExponential() : roundedToEven((n) => size.toExponential(n), digits);
  return text.replace(/(?<=e[+-])\d$/, '0$&');
}

/** `%g`: an exponent only for the very large and the very small, and no trailing zeros. */
function general(size: number, precision: number | undefined): string {
  const digits = precision === undefined ? undefined : Math.max(precision, 1);
  const [mantissa, power] = exponential(size, digits && digits - 1).split('e');
  const exponent = Number(power);
  const trimmed = (text: string): string => (text.includes('.') ? text.replace(/\.?0*$/, '') : text);
  if (exponent < -4 || exponent >= (digits ?? 6)) return `${trimmed(mantissa)}e${power}`;
  return digits === undefined ? String(size) : trimmed(fixed(size, digits - 1 - exponent));
}

function fraction(size: number, { verb, precision }: Directive): string | undefined {
  switch (verb) {
    case 'f':
    case 'F':
      return fixed(size, precision ?? 6);
    case 'e':
      return exponential(size, precision ?? 6);
    case 'E':
      return exponential(size, precision ?? 6).toUpperCase();
    case 'g':
      return general(size, precision);
    case 'G':
      return general(size, precision).toUpperCase();
    case 'v':
      return precision === undefined ? String(size) : general(size, precision);
    // JavaScript has one kind of number, so a fraction under an integer's verb is no mistake.
    case 'd':
      return String(size);
    case 'i':
      return String(Math.trunc(size));
    default:
      return undefined;
  }
}

function whole(size: number | bigint, { verb, precision }: Directive): string {
  const digits = (size > Number.MAX_SAFE_INTEGER && verb !== 'v' ? BigInt(size) : size).toString(RADIXES[verb]);
  return (verb === 'X' ? digits.toUpperCase() : digits).padStart(precision ?? 0, '0');
}

/** A number with its sign and its padding of zeros. Undefined if the verb is not for this number. */
export function printNumber(value: number | bigint, directive: Directive): string | undefined {
  const { verb, flags, width, precision } = directive;
  const size = value < 0 ? -value : value;
  const isWhole = (typeof size === 'bigint' || Number.isInteger(size)) && verb in RADIXES;
  let sign = value < 0 ? '-' : flags.includes('+') && verb !== 'v' ? '+' : flags.includes(' ') ? ' ' : '';
  if (!isWhole && !Number.isFinite(Number(size))) return 'divfFeEgG'.includes(verb) ? sign + size : undefined;
  const digits = isWhole ? whole(size, directive) : fraction(Number(size), directive);
  if (digits === undefined) return undefined;
  if (flags.includes('#') || verb === 'O') sign += RADIX_MARKS[verb] ?? '';
  const padsWithZeros = flags.includes('0') && !flags.includes('-') && !(isWhole && precision !== undefined);
  return sign + (padsWithZeros ? digits.padStart(width - sign.length, '0') : digits);
}
