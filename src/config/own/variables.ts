import { didYouMean } from '../../support/suggest.js';

const REFERENCE = /\$\$\{|\$\{(?:([A-Za-z_]\w*)(?::-([^}]*))?\})?/g;

/** Replaces `${NAME}` and `${NAME:-default}`, and `$${` by `${`. What is put in is not looked at again. */
export function expandVariables(text: string, complain: (cause: string) => void): string {
  // Without this, each unclosed default would be scanned to the end of the text.
  const end = text.lastIndexOf('}') + 1;
  const replace = (match: string, name?: string, fallback?: string): string => {
    if (match === '$${') return '${';
    if (name === undefined) {
      complain('A variable is written ${NAME} or ${NAME:-default}. For the text ${ itself, write $${.');
      return match;
    }
    const value = Object.hasOwn(process.env, name) ? process.env[name] : undefined;
    if (fallback !== undefined) return value || fallback;
    if (value === undefined) {
      const hint = didYouMean(name, Object.keys(process.env));
      complain(`The environment variable ${name} is not set.${hint} Set it, or write \${${name}:-default}.`);
    }
    return value ?? match;
  };
  const unclosed = text.slice(end).replace(/\$\$\{|\$\{/g, (match) => replace(match));
  return text.slice(0, end).replace(REFERENCE, replace) + unclosed;
}

/** Text that `expandVariables` turns back into `text`. */
export function escapeVariables(text: string): string {
  return text.replaceAll('${', () => '$${');
}
