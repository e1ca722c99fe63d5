/** A trouble of the logger's own, as `onError` receives it. */
export interface Problem extends Error {
  /** The `id` of the output concerned. */
  output?: string;
  /** The system's code for the cause, such as `ENOSPC`. */
  code?: string;
}

/** How the lower layers tell of a trouble. Never throws. */
export type Report = (message: string, cause?: unknown) => void;

export function codeOf(error: unknown): string | undefined {
  try {
    const { code } = error as { code?: unknown };
    return typeof code === 'string' ? code : undefined;
  } catch {
    return undefined;
  }
}

/** Works on anything that can be thrown. */
export function messageOf(error: unknown): string {
  try {
    const message = (error as { message?: unknown } | null | undefined)?.message;
    return typeof message === 'string' && message !== '' ? message : String(error);
  } catch {
    return 'unknown error';
  }
}

/** Hides the user and password of every URL in a text. */
export function withoutCredentials(text: string): string {
  return text.replace(/:\/\/\S*/g, (url) => (url.includes('@') ? `://***${url.slice(url.lastIndexOf('@'))}` : url));
}
