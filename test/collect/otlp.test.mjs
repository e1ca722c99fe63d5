import assert from 'node:assert/strict';
import { closeSync, existsSync, openSync } from 'node:fs';
import { Readable } from 'node:stream';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { ROOT_CONTEXT, trace } from '@opentelemetry/api';
import { OTLPLogExporter } from '@opentelemetry/exporter-logs-otlp-http';
import { resourceFromAttributes } from '@opentelemetry/resources';
import { BatchLogRecordProcessor, LoggerProvider } from '@opentelemetry/sdk-logs';
import { until } from '../support/until.mjs';
import { linesOf, open, otlpBody, otlpText, post, recordsOf, startCollector, statsAt } from './collector.mjs';

const GZIP = { 'content-encoding': 'gzip' };
const time = '2024-03-07T09:05:03.123Z';

for (const compression of ['none', 'gzip']) {
  test(`the official OpenTelemetry exporter, with compression ${compression}`, async (t) => {
    const collector = await startCollector(t, ['--listen', 'http://:0', '--token', 'sesame']);
    const headers = { authorization: 'Bearer sesame' };
    const exporter = new OTLPLogExporter({ url: `${collector.urls[0]}/v1/logs`, compression, headers });
    const provider = new LoggerProvider({
      resource: resourceFromAttributes({ 'service.name': 'shop', 'host.name': 'web1', 'process.pid': 7 }),
      processors: [new BatchLogRecordProcessor({ exporter })],
    });
    const span = { traceId: 'ab'.repeat(16), spanId: 'cd'.repeat(8), traceFlags: 1 };
    const values = { count: 3, share: 0.5, paid: false, note: '', tags: ['a', 'é'], card: { last: 4242 } };
    const logger = provider.getLogger('shop.db');
    logger.emit({
      timestamp: new Date(time),
      severityNumber: 18,
      body: 'two\nlines',
      context: trace.setSpanContext(ROOT_CONTEXT, span),
      attributes: {
        ...values,
        ...{ 'code.file.path': 'pay.js', 'code.line.number': 42, 'code.function.name': 'charge' },
        ...{ 'exception.type': 'TypeError', 'exception.message': 'no', 'exception.stacktrace': 'TypeError: no' },
      },
    });
    logger.emit({ timestamp: new Date(time), severityText: 'WARNING', body: { order: 7 }, eventName: 'paid' });
    await provider.shutdown();
    const common = { time, logger: 'shop.db', 'service.name': 'shop', host: 'web1', pid: 7, sender: '127.0.0.1' };
    assert.deepEqual(recordsOf(collector.out), [
      {
        ...common,
        ...values,
        level: 'error',
        msg: 'two\nlines',
        source: { file: 'pay.js', line: 42, function: 'charge' },
        err: { type: 'TypeError', message: 'no', stack: 'TypeError: no' },
        trace_id: span.traceId,
        span_id: span.spanId,
      },
      { ...common, level: 'warn', body: { order: 7 }, eventName: 'paid' },
    ]);
  });
}

test('records are in the file by the time of the answer, also in large requests sent at once', async (t) => {
  const collector = await startCollector(t, ['--listen', 'http://:0']);
  await Promise.all(
    Array.from({ length: 24 }, async (_, request) => {
      const records = Array.from({ length: 500 }, (_, index) => otlpText(`${request}:${index}:${'x'.repeat(300)}`));
      assert.equal((await post(collector.urls[0], otlpBody(...records))).status, 200);
      assert.ok(linesOf(collector.out).some((line) => line.includes(`"${request}:499:`)));
    }),
  );
  assert.equal(linesOf(collector.out).length, 12_000);
});

test('what could not be written is not acknowledged', { skip: !existsSync('/dev/full') }, async (t) => {
  const fullDisk = openSync('/dev/full', 'w');
  t.after(() => closeSync(fullDisk));
  const collector = await startCollector(t, ['--listen', 'http://:0'], { stdout: fullDisk });
  const { status, headers } = await post(collector.urls[0], otlpBody(otlpText('lost')));
  assert.deepEqual([status, headers.get('retry-after')], [503, '1']);
  const { code, stats } = await collector.stop();
  assert.deepEqual([code, stats.refused.unwritten, stats.outputs.console.written], [1, 1, 0]);
});

test('bad requests are refused whole and counted, and the next is served', async (t) => {
  const collector = await startCollector(t, ['--listen', 'http://:0']);
  const [url] = collector.urls;
  const huge = otlpBody(otlpText('x'.repeat(3_000_000)));
  const resource = { attributes: [{ key: 'a', value: { stringValue: 'x'.repeat(500_000) } }] };
  const repeating = JSON.stringify({
    resourceLogs: [{ resource, scopeLogs: [{ logRecords: Array(100_000).fill({}) }] }],
  });
  for (const [title, status, message, body, headers] of [
    ['too long', 413, /smaller batches/, huge],
    ['too long, with no length given', 413, /smaller batches/, Readable.from([Buffer.from(huge)])],
    [
      'a gigabyte once unpacked',
      413,
      /smaller batches/,
      Buffer.concat(Array(1024).fill(gzipSync(Buffer.alloc(1 << 20)))),
      GZIP,
    ],
    ['a resource repeated to 50 GB', 413, /smaller batches/, repeating],
    ['broken gzip', 400, /not valid gzip/, gzipSync(otlpBody({})).subarray(0, 20), GZIP],
    ['broken JSON', 400, /not JSON/, '{"resourceLogs":'],
    ['other JSON', 400, /no resourceLogs/, '{"msg":"hi"}'],
    ['a good record before a bad one', 400, /logRecords is not a list of objects/, otlpBody(otlpText('good'), 7)],
    ['protobuf', 415, /http\/json/, 'x', { 'content-type': 'application/x-protobuf' }],
    ['another compression', 415, /gzip/, 'x', { 'content-encoding': 'br' }],
  ]) {
    const answer = await post(url, body, headers);
    assert.equal(answer.status, status, title);
    assert.match(answer.body.message, message, title);
  }
  assert.equal((await fetch(`${url}/v1/traces`)).status, 404);
  await (await open(t, collector.ports[0])).end('<14>syslog at the wrong port\n').gone;
  const deep = `${'{"arrayValue":{"values":['.repeat(20_000)}${']}}'.repeat(20_000)}`;
  assert.equal((await post(url, otlpBody({ body: '?', attributes: [null, 1] }).replace('"?"', deep))).status, 200);
  const { records, refused } = await statsAt(url);
  assert.deepEqual([records, refused.oversized, refused.malformed], [1, 4, 8]);
});

test('a sender that does not wait for its answers is told to try again', async (t) => {
  const collector = await startCollector(t, ['--listen', 'http://:0']);
  const socket = await open(t, collector.ports[0]);
  let answers = '';
  socket.on('data', (text) => {
    answers += text;
  });
  const head = 'POST /v1/logs HTTP/1.1\r\nhost: x\r\ncontent-type: application/json\r\ncontent-length';
  const request = (text, body = otlpBody(otlpText(text))) => `${head}: ${body.length}\r\n\r\n${body}`;
  socket.write(request('first') + request('hasty'));
  await until(() => /^HTTP\/1.1 200.*HTTP\/1.1 503/s.test(answers));
  socket.write(request('patient'));
  assert.deepEqual(
    (await collector.records(2)).map(({ msg }) => msg),
    ['first', 'patient'],
  );
});

test('a request under way at SIGTERM is answered', async (t) => {
  const collector = await startCollector(t, ['--listen', 'http://:0']);
  const socket = await open(t, collector.ports[0]);
  const body = otlpBody(otlpText('late')).padEnd(100_000);
  let answer = '';
  socket.on('data', (text) => {
    answer += text;
  });
  socket.write(
    `POST /v1/logs HTTP/1.1\r\nhost: x\r\ncontent-type: application/json\r\ncontent-length: ${body.length}\r\n\r\n`,
  );
  let sent = 0;
  const trickle = setInterval(() => socket.write(body[sent++]), 5);
  t.after(() => clearInterval(trickle));
  const stopped = collector.stop();
  await until(
    () =>
      open(t, collector.ports[0]).then(
        (probe) => void probe.destroy(),
        () => true,
      ),
    'the listener to close',
  );
  clearInterval(trickle);
  socket.write(body.slice(sent));
  await socket.gone;
  assert.match(answer, /^HTTP\/1.1 200.*connection: close/is);
  assert.equal((await stopped).records[0].msg, 'late');
});
