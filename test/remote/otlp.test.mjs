import assert from 'node:assert/strict';
import { hostname } from 'node:os';
import { test } from 'node:test';
import { JsonLogsSerializer } from '@opentelemetry/otlp-transformer';
import { resourceFromAttributes } from '@opentelemetry/resources';
import { certificates, needsOpenssl } from '../support/servers/certificates.mjs';
import { until } from '../support/until.mjs';
import { firstProblem, httpServer, otlpMessages, otlpRecords, range, remoteLogger, runChild } from './harness.mjs';

async function otlp(t, answer, output, config) {
  const server = await httpServer(t, { answer });
  return { server, ...remoteLogger(t, { type: 'otlp', url: server.url, ...output }, config) };
}

test('a body is what the official serializer makes of the same records', async (t) => {
  const { server, log } = await otlp(t, undefined, { resource: { 'service.name': 'shop' } }, { level: 'trace' });
  const values = {
    text: 'é\n😀',
    whole: -7,
    half: 0.5,
    yes: true,
    none: null,
    list: [1, 'a', [2]],
    map: { a: { b: 1 } },
  };
  const ids = { traceId: '5b8efff798038103d269b633813fc60c', spanId: 'eee19b7ec3c1b174' };
  const err = Object.assign(new TypeError('bad'), { code: 'E_BAD' });
  const time = 1709802303123.5;
  const levels = { trace: 1, debug: 5, info: 9, warn: 13, fatal: 21 };
  for (const level of Object.keys(levels)) log.emit({ level, time, message: level, fields: values });
  const fields = { level: 'own', trace_id: ids.traceId, span_id: ids.spanId, trace_flags: '01', err };
  log.emit({ level: 'error', time, message: 'failed', name: 'shop.db', fields, source: { file: '/a.js', line: 4 } });
  await log.flush();

  const resource = resourceFromAttributes({
    'host.name': hostname(),
    'process.pid': process.pid,
    'service.name': 'shop',
  });
  const common = { resource, hrTime: [1709802303, 123_500_000], hrTimeObserved: [1709802303, 123_500_000] };
  const scope = { name: 'lastline' };
  const official = JsonLogsSerializer.serializeRequest([
    ...Object.entries(levels).map(([level, severityNumber]) => ({
      ...common,
      instrumentationScope: scope,
      severityNumber,
      severityText: level,
      body: level,
      attributes: { ...values, 'thread.id': 0 },
    })),
    {
      ...common,
      instrumentationScope: { name: 'shop.db' },
      severityNumber: 17,
      severityText: 'error',
      body: 'failed',
      spanContext: { ...ids, traceFlags: 1 },
      attributes: {
        level: 'own',
        'exception.type': 'TypeError',
        'exception.message': 'bad',
        'exception.stacktrace': err.stack,
        'exception.code': 'E_BAD',
        'code.file.path': '/a.js',
        'code.line.number': 4,
        'thread.id': 0,
      },
    },
  ]);
  // A count of zero is the default, which the protocol lets a sender leave out.
  const expected = JSON.parse(Buffer.from(official), (key, value) =>
    key === 'droppedAttributesCount' ? undefined : value,
  );
  assert.deepEqual(otlpRecords(server.requests), otlpRecords([{ json: expected }]));
  const outline = (requests) => {
    const all = requests.flatMap(({ json }) => json.resourceLogs);
    return [
      all[0].resource,
      new Set(all.flatMap(({ scopeLogs }) => scopeLogs.map((each) => JSON.stringify(each.scope)))),
    ];
  };
  assert.deepEqual(outline(server.requests), outline([{ json: expected }]));
  const [{ url, headers }] = server.requests;
  assert.deepEqual(
    [url, headers['content-type'], headers['content-encoding']],
    ['/v1/logs', 'application/json', 'gzip'],
  );
});

test('429, 502, 503, 504, a reset and silence are each tried again', async (t) => {
  const troubles = [{ status: 429 }, { status: 502 }, { status: 503 }, { status: 504 }, 'reset', 'hang'];
  const { server, log, stats, problems } = await otlp(t, (_, index) => troubles[index], { timeout: 1000 });
  log.info('kept');
  await log.flush();
  assert.deepEqual(new Set(otlpMessages(server.accepted())), new Set(['kept']));
  assert.ok(server.requests.length > troubles.length);
  assert.deepEqual(stats(), { written: 1, queued: 0, dropped: 0, failed: 0 });
  assert.match(problems.at(-1).message, /no answer within 1000 ms/);
});

for (const status of [400, 401, 500, 260, 307]) {
  test(`${status} loses that batch alone, and is counted`, async (t) => {
    const { server, log, stats, told } = await otlp(t, (_, index) => (index === 0 ? { status } : {}));
    log.info('refused');
    await log.flush();
    log.info('next');
    await log.flush();
    assert.deepEqual(otlpMessages(server.requests), ['refused', 'next']);
    assert.deepEqual(stats(), { written: 1, queued: 0, dropped: 0, failed: 1 });
    assert.match(told(), new RegExp(`lost 1 record that .* refused: HTTP ${status}`));
  });
}

test('413 splits a batch, down to the one record that is too large', async (t) => {
  const { server, log, stats } = await otlp(t, ({ text }) => ({ status: text.length > 5000 ? 413 : 200 }));
  for (const index of range(100)) log.info(String(index), index === 40 ? { huge: 'x'.repeat(6000) } : {});
  await log.flush();
  assert.deepEqual(otlpMessages(server.accepted()).map(Number), [...range(40), ...range(59, 41)]);
  assert.deepEqual(stats(), { written: 99, queued: 0, dropped: 0, failed: 1 });
});

test('Retry-After is honoured, as seconds and as a date, even by a flush', { concurrency: true }, async (t) => {
  const waitFor = async (header) => {
    const busy = () => ({ status: 429, headers: { 'retry-after': header() } });
    const { server, log } = await otlp(t, (_, index) => (index === 0 ? busy() : {}));
    log.info('later');
    await log.flush();
    assert.ok(server.requests[1].at - server.requests[0].at >= 950);
  };
  await Promise.all([waitFor(() => '1'), waitFor(() => new Date(Date.now() + 2000).toUTCString())]);
});

test('partial success is counted and never retried, and a warning is passed on', async (t) => {
  const answers = [{ rejectedLogRecords: '1', errorMessage: 'too old' }, {}, { errorMessage: 'mind the quota' }];
  const { server, log, stats, told } = await otlp(t, (_, index) => ({ body: { partialSuccess: answers[index] } }));
  for (const index of range(3)) {
    log.info(String(index));
    await log.flush();
  }
  assert.equal(server.requests.length, 3);
  assert.deepEqual(stats(), { written: 2, queued: 0, dropped: 0, failed: 1 });
  assert.match(told(), /refused: too old\n.*warned by .*: mind the quota/);
});

test('the standard variables are read, and options beat them', async (t) => {
  const server = await httpServer(t);
  const env = {
    OTEL_EXPORTER_OTLP_ENDPOINT: `${server.url}/base/`,
    OTEL_EXPORTER_OTLP_HEADERS: 'x-all=1',
    OTEL_EXPORTER_OTLP_LOGS_HEADERS: 'Authorization=Basic%20abc==, x-team = a',
    OTEL_EXPORTER_OTLP_COMPRESSION: 'none',
    OTEL_RESOURCE_ATTRIBUTES: 'service.name=loses,region=eu%2C1',
    OTEL_SERVICE_NAME: 'shop',
    OTEL_EXPORTER_OTLP_LOGS_ENDPOINT: '',
  };
  await runChild({ outputs: [{ type: 'otlp' }] }, 'log.info("a")', { env });
  env.OTEL_EXPORTER_OTLP_LOGS_ENDPOINT = `${server.url}/exact`;
  const output = { type: 'otlp', headers: { 'X-Team': 'b' }, compress: 'gzip', resource: { region: 'us' } };
  await runChild({ outputs: [output] }, 'log.info("a")', { env });
  const seen = server.requests.map(({ url, headers, json }) => [
    url,
    ...['authorization', 'x-team', 'x-all', 'content-encoding'].map((name) => headers[name]),
    ...json.resourceLogs[0].resource.attributes.slice(2).map(({ value }) => value.stringValue),
  ]);
  assert.deepEqual(seen, [
    ['/base/v1/logs', 'Basic abc==', 'a', undefined, undefined, 'shop', 'eu,1'],
    ['/exact', 'Basic abc==', 'b', undefined, 'gzip', 'shop', 'us'],
  ]);
});

test('a server that repeats a credential does not get it into a problem', async (t) => {
  const answer = ({ headers }) => ({ status: 401, body: `bad ${headers.authorization} ${headers['x-key']}` });
  const server = await httpServer(t, { answer });
  const url = server.url.replace('//', '//ada:p%40ssword@');
  const { log, told } = remoteLogger(t, { type: 'otlp', url, headers: { 'x-key': 'key-123456' } });
  log.info('a');
  await log.flush();
  assert.equal(server.requests[0].headers.authorization, `Basic ${btoa('ada:p@ssword')}`);
  assert.match(told(), /HTTP 401 "bad Basic \*\*\* \*\*\*"$/);
});

test('HTTPS verifies the certificate', needsOpenssl, async (t) => {
  const { ca, cert, key } = certificates();
  const server = await httpServer(t, { secure: { cert, key } });
  assert.match(await firstProblem({ type: 'otlp', url: server.url }), /unable to verify/);
  remoteLogger(t, { type: 'otlp', url: server.url, tls: { ca } }).log.info('trusted');
  await until(() => server.requests.length > 0);
  assert.deepEqual(otlpMessages(server.requests), ['trusted']);
});

test('fields that cannot be listed, and times out of range, spoil no request', async (t) => {
  const { server, log, stats } = await otlp(t);
  const fields = new Proxy({}, { ownKeys: () => assert.fail('no keys') });
  log.emit({ level: 'info', message: 'odd', time: -5, fields });
  await log.flush();
  assert.deepEqual(
    otlpRecords(server.requests).map((each) => [each.body.stringValue, each.timeUnixNano]),
    [['odd', '0']],
  );
  assert.equal(stats().written, 1);
});
