/** Pads to `width` code points: on the left, or on the right for a negative width. */
export function padded(text: string, width: number, filler = ' '): string {
  let missing = Math.abs(width);
  for (let index = 0; index < text.length && missing > 0; missing--) {
    index += (text.codePointAt(index) as number) > 0xffff ? 2 : 1;
  }
  if (missing === 0) return text;
  return width < 0 ? text + filler.repeat(missing) : filler.repeat(missing) + text;
}
