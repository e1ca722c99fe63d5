import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';

/** Loads a module of src/cli by itself. Through a socket, the system would choose where the bytes are cut. */
export function loadFromSource(path) {
  const entry = fileURLToPath(new URL(`../../src/cli/${path}.ts`, import.meta.url));
  const options = { entryPoints: [entry], bundle: true, platform: 'node', packages: 'external', write: false };
  const module = { exports: {} };
  new Function('module', 'require', buildSync(options).outputFiles[0].text)(module, createRequire(import.meta.url));
  return module.exports;
}

const { Framer } = loadFromSource('collect/framer');

export const OVERSIZED = Symbol('oversized');

/** The frames of `bytes` when they arrive in chunks of these sizes, over and over. */
export function framesOf(bytes, sizes, limit) {
  const frames = [];
  const framer = new Framer(limit, { frame: (text) => frames.push(text), oversized: () => frames.push(OVERSIZED) });
  for (let start = 0, turn = 0; start < bytes.length; turn++) {
    const chunk = Buffer.from(bytes.subarray(start, start + sizes[turn % sizes.length]));
    framer.push(chunk);
    start += chunk.length;
    // Nothing may rely on a chunk once it has been pushed.
    chunk.fill('#');
    if (framer.heldBytes > Math.max(limit, 12)) throw new Error(`${framer.heldBytes} bytes are held`);
  }
  framer.end();
  return frames;
}
