// V8 has a dozen kinds of string: sliced, joined, interned, of one or two bytes. Where it has seen more than four, as
// it soon has in a real service, `text.length` and `text.charCodeAt` become slow look-ups. These two forms never do.

const { charCodeAt } = String.prototype;

export const codeAt = (text: string, index: number): number => charCodeAt.call(text, index);

// biome-ignore lint/style/useTemplate: joining proves to the compiler that it is a string, and is then left out
export const lengthOf = (text: string): number => ('' + text).length;
