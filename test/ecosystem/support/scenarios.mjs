// What fixtures/app must do, however it was built and whatever runs it.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { jsonLines, run, scratch } from './project.mjs';

export function assertNumbered(text, count) {
  const lines = jsonLines(text).filter((line) => 'n' in line);
  assert.equal(lines.length, count);
  assert.ok(lines.every(({ msg, n }, index) => msg === 'żółć' && n === index));
}

/** Runs a program in a new, empty folder. `command` is the runtime, its flags and the program's file. */
export function application([runtime, ...command]) {
  const cwd = scratch();
  const attempt = (args) => run(runtime, [...command, ...args], { cwd, timeout: 60_000 });
  return {
    attempt,
    async run(args, expected = 0) {
      const { status, stdout, stderr } = await attempt(args);
      assert.equal(status, expected, `It ended with ${status}\n${stderr.slice(-2000)}`);
      // A fallback would hide a thread that is lost, were it not reported.
      if (expected !== 1) assert.equal(stderr, '');
      return stdout;
    },
    files: () => readdirSync(cwd),
    read: (name = 'app.log') => readFileSync(join(cwd, name)),
  };
}

export const SCENARIOS = {
  async 'logs to the console, with context, causes, span ids and redaction'(app) {
    const [paid, failed, captured, ...rest] = jsonLines(await app.run(['console']));
    const { time: _, ...fields } = paid;
    assert.deepEqual(fields, { level: 'info', logger: 'shop', msg: 'paid', user: 7, order: 1, total: '2' });
    assert.deepEqual([failed.err.cause.type, failed.span_id], ['RangeError', 'b2']);
    assert.deepEqual([captured.level, captured.password, rest], ['warn', '[Redacted]', []]);
  },
  async 'writes an access log'(app) {
    const [{ reqId, res }] = jsonLines(await app.run(['http']));
    assert.deepEqual([reqId, res], ['r1', { statusCode: 200 }]);
  },
  async 'reads YAML, JSON and XML configs'(app) {
    const [{ levels }] = jsonLines(await app.run(['config']));
    assert.deepEqual(levels, ['warn', 'error', 'debug']);
  },
  async 'writes from its thread while the event loop is blocked'(app) {
    await app.run(['thread'], 'SIGKILL');
    assertNumbered(String(app.read()), 10);
  },
  async 'keeps every line of a busy program at its end'(app) {
    assertNumbered(await app.run(['busy']), 5000);
    assertNumbered(await app.run(['busy', 'exit'], 7), 5000);
  },
  async 'logs a crash, after all earlier lines'(app) {
    await app.run(['crash'], 1);
    assertNumbered(String(app.read()), 10);
    const { level, err } = jsonLines(String(app.read())).at(-1);
    assert.deepEqual([level, err?.message], ['fatal', 'boom']);
  },
  async 'rotates and compresses'(app) {
    await app.run(['rotate']);
    const old = app.files().find((name) => name.endsWith('.gz'));
    assert.ok(old, `Nothing was compressed: ${app.files()}`);
    assertNumbered(`${gunzipSync(app.read(old))}${app.read()}`, 15);
  },
  async 'delivers to a socket during process.exit'(app) {
    const server = createServer().listen(0, '127.0.0.1').unref();
    await once(server, 'listening');
    const received = once(server, 'connection').then(([socket]) => socket.toArray());
    await app.run(['socket', `tcp://127.0.0.1:${server.address().port}`]);
    assertNumbered(String(Buffer.concat(await received)), 10);
    server.close();
  },
  async 'reports a stall while it lasts'(app) {
    await app.run(['stall'], 'SIGKILL');
    assert.match(String(app.read()), /"level":"fatal".*"blockedFor"/);
  },
};

export const UNBUNDLED_SCENARIOS = {
  async 'takes the call site'(app) {
    const [{ source }] = jsonLines(await app.run(['callSite']));
    assert.match(source.file, /app\.mjs$/);
    assert.match(source.function, /callSite/);
  },
};

/** These need `koffi` beside the application. */
export const DURABLE_SCENARIOS = {
  async 'recovers durable lines after SIGKILL'(app) {
    await app.run(['durable'], 'SIGKILL');
    await app.run(['durable', 'recover']);
    assertNumbered(String(app.read()), 5000);
  },
};
