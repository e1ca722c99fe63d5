import { spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import tls from 'node:tls';
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { createLogger } from 'lastline';

export { freePort, serverDirectory } from '../support/servers/programs.mjs';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
/** For an `exitTimeout` that a loaded machine must not run into. */
export const PATIENT = 60_000;

export const range = (count, from = 0) => Array.from({ length: count }, (_, index) => from + index);

/** A logger with one output, `out`, that is closed with the test. */
export function remoteLogger(t, output, config = {}) {
  const problems = [];
  const onError = (problem) => problems.push(problem);
  const log = createLogger({ exitTimeout: PATIENT, onError, outputs: [{ id: 'out', ...output }], ...config });
  t.after(() => log.close());
  return { log, problems, stats: () => log.stats().out, told: () => problems.map(({ message }) => message).join('\n') };
}

/** Runs `body` in a process of its own, with `log` set up from `config`. */
export function startChild(config, body, { nodeOptions = [], env, cwd = ROOT } = {}) {
  const source = `const log = require('lastline').createLogger(${JSON.stringify({ exitTimeout: PATIENT, ...config })});${body}`;
  const child = spawn(process.execPath, [...nodeOptions, '-e', source], { cwd, env: { ...process.env, ...env } });
  const seen = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].setEncoding('utf8').on('data', (text) => (seen[name] += text));
  return { child, seen, ended: once(child, 'close').then(([code, signal]) => ({ code, signal, ...seen })) };
}

export const runChild = (...args) => startChild(...args).ended;

async function listen(t, server, where) {
  const sockets = new Set();
  server.on('connection', (socket) => sockets.add(socket));
  await once(server.listen(typeof where === 'string' ? where : { port: where, host: '127.0.0.1' }), 'listening');
  const stop = () => {
    for (const socket of sockets) socket.destroy();
    return new Promise((resolve) => server.close(resolve));
  };
  t.after(stop);
  return { server, stop, port: server.address().port };
}

/** Keeps the bytes of each connection. `onConnection` may pause or reset one. */
export async function streamServer(t, { port = 0, path, secure, onConnection } = {}) {
  const connections = [];
  const accept = (socket) => {
    const connection = { socket, chunks: [], bytes: () => Buffer.concat(connection.chunks) };
    socket.on('data', (chunk) => connection.chunks.push(chunk)).on('error', () => {});
    onConnection?.(socket, connections.length);
    connections.push(connection);
  };
  const server = await listen(t, secure ? tls.createServer(secure, accept) : net.createServer(accept), path ?? port);
  const texts = () => connections.map(({ bytes }) => bytes().toString());
  const lines = () => texts().flatMap((text) => text.split('\n').slice(0, -1));
  const url = path ? `unix://${path}` : `${secure ? 'tls' : 'tcp'}://127.0.0.1:${server.port}`;
  return { ...server, url, connections, texts, lines, records: () => lines().map((line) => JSON.parse(line)) };
}

export async function udpServer(t) {
  const datagrams = [];
  const socket = createSocket('udp4').on('message', (bytes) => datagrams.push(bytes));
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  t.after(() => socket.close());
  return { url: `udp://127.0.0.1:${socket.address().port}`, datagrams };
}

/** `answer(request, index)` gives `{ status, headers, body }`, or `'hang'` or `'reset'`. Default: 200. */
export async function httpServer(t, { port = 0, secure, answer } = {}) {
  const requests = [];
  const handle = async (incoming, response) => {
    const bytes = Buffer.concat(await incoming.toArray().catch(() => []));
    if (!incoming.complete) return;
    const text = String(incoming.headers['content-encoding'] === 'gzip' ? gunzipSync(bytes) : bytes);
    const { method, url, headers } = incoming;
    const request = { method, url, headers, text, json: text && JSON.parse(text), at: performance.now() };
    const reply = (await answer?.(request, requests.push(request) - 1)) ?? {};
    if (answer === undefined) requests.push(request);
    if (reply === 'reset') incoming.socket.destroy();
    if (typeof reply === 'string') return;
    request.status = reply.status ?? 200;
    response.writeHead(request.status, reply.headers).end(JSON.stringify(reply.body ?? {}));
  };
  const server = await listen(t, secure ? https.createServer(secure, handle) : http.createServer(handle), port);
  const accepted = () => requests.filter(({ status }) => status < 300);
  return { ...server, url: `${secure ? 'https' : 'http'}://127.0.0.1:${server.port}`, requests, accepted };
}

export const otlpRecords = (requests) =>
  requests.flatMap(({ json }) =>
    json.resourceLogs.flatMap((each) => each.scopeLogs.flatMap((scope) => scope.logRecords)),
  );

export const otlpMessages = (requests) => otlpRecords(requests).map(({ body }) => body.stringValue);

/** Splits a stream by RFC 6587's octet counting, strictly. An unfinished frame is left out. */
export function countedFrames(bytes) {
  const frames = [];
  for (let at = 0; bytes.includes(' ', at); ) {
    const start = bytes.indexOf(' ', at) + 1;
    const length = bytes.toString('latin1', at, start - 1);
    if (!/^[1-9]\d*$/.test(length)) throw new Error(`Not a frame's length: ${length}`);
    at = start + Number(length);
    if (at <= bytes.length) frames.push(new TextDecoder('utf-8', { fatal: true }).decode(bytes.subarray(start, at)));
  }
  return frames;
}

/** The first problem of a child that logs one record to `output`. */
export async function firstProblem(output, options) {
  const body = `log.configure((old) => ({ ...old, onError(problem) { console.log(problem.message); process.exit(); } }));
    log.error('a');
    setInterval(() => {}, 1000);`;
  return (await runChild({ exitTimeout: 0, outputs: [output] }, body, options)).stdout.split('\n')[0];
}
