/** `sun_path` has 108 bytes on Linux and 104 elsewhere, the last of them a zero. A longer path is cut without a word. */
export const LONGEST_SOCKET_PATH: number = process.platform === 'linux' ? 107 : 103;
