// Mid-tones of the 256 colours, which read on white and on black. The basic sixteen change with the theme, and their
// yellow and blue each vanish on one of the two.
const tone = (code: number): string => `\x1b[38;5;${code}m`;

export const RESET = '\x1b[0m';
export const BOLD = '\x1b[1m';
export const GREY: string = tone(244);
export const RED: string = tone(167);
export const TEAL: string = tone(30);
export const PURPLE: string = tone(133);

/** By rank. */
export const LEVEL_COLORS: readonly string[] = [GREY, GREY, GREY, tone(32), tone(28), tone(136), tone(196), tone(162)];
