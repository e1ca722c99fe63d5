/** The bundled source of `src/<name>.thread.ts`, supplied by the build. */
declare module 'thread:*' {
  const source: string;
  export default source;
}

declare const LASTLINE_VERSION: string;
