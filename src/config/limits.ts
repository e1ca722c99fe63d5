export const MAX_BYTES = 2 ** 20;
export const MAX_DEPTH = 64;
export const MAX_OUTPUTS = 1000;

export const TOO_LARGE = 'The config is larger than 1 MiB.';
export const TOO_DEEP = `The config is nested more than ${MAX_DEPTH} levels deep.`;
