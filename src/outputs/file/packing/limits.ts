/** A zip file without the 64-bit extensions holds no more. */
export const ZIP_LIMIT = 2 ** 32 - 2 ** 20;
