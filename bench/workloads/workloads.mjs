// `start(logger)` makes a workload's data and returns `(from, to) => void`, which logs the lines with those numbers.
// Fields are fresh objects at every call, as in a real program. `count` takes Lastline about a second.
import * as data from './data.mjs';
import { variedEvents } from './varied.mjs';

const { between, oneOf, pool } = data;

const MESSAGES = [
  'request completed',
  'cache miss',
  'connection returned to the pool',
  'session refreshed',
  'payment authorised by the provider',
  'job taken from the queue',
  'configuration reloaded after a change on disk',
];

const messages = () => pool(1024, () => oneOf(MESSAGES));

export const message = {
  name: 'message',
  title: 'A message only',
  count: 3_000_000,
  start({ root, say }) {
    const text = pool(4096, (index) =>
      index % 2 === 0 ? oneOf(MESSAGES) : data.received(`loaded ${between(1, 5000)} ${data.resource()} from the store`),
    );
    return (from, to) => {
      for (let i = from; i < to; i++) say(root, text(i));
    };
  },
};

function sixFields() {
  const valuesAt = pool(4096, () => ({
    userId: between(1, 9_999_999),
    route: data.route(),
    status: data.status(),
    durationMs: data.duration(),
    region: oneOf(['eu-west-1', 'us-east-2', 'ap-south-1', null]),
  }));
  return (i) => {
    const { userId, route, status, durationMs, region } = valuesAt(i);
    return { userId, route, status, durationMs, cached: i % 3 === 0, region };
  };
}

const withSixFields = (level) => (logger) => {
  const [write, text, fieldsOf] = [logger[level], messages(), sixFields()];
  return (from, to) => {
    for (let i = from; i < to; i++) write(logger.root, text(i), fieldsOf(i));
  };
};

export const fields = { name: 'fields', title: 'Six mixed fields', count: 1_500_000, start: withSixFields('info') };

export const errorLevel = {
  name: 'error-level',
  title: 'Six fields at level error, which the default delivery writes before the call returns',
  count: 150_000,
  start: withSixFields('error'),
};

const requests = () =>
  pool(2048, () => ({
    id: data.uuid(),
    method: data.method(),
    url: data.route(),
    agent: data.userAgent(),
    address: data.address(),
    port: between(1024, 65_535),
    status: data.status(),
    bytes: between(0, 90_000),
    duration: data.duration(),
    secret: data.hex(32),
  }));

export const request = {
  name: 'request',
  title: 'A nested request and response',
  count: 700_000,
  start({ root, info }) {
    const requestAt = requests();
    return (from, to) => {
      for (let i = from; i < to; i++) {
        const { id, method, url, agent, address, port, status, bytes, duration } = requestAt(i);
        const headers = { host: 'shop.example.com', 'user-agent': agent, accept: 'application/json' };
        info(root, 'request completed', {
          req: { id, method, url, headers, remoteAddress: address, remotePort: port },
          res: { statusCode: status, bytes },
          responseTime: duration,
        });
      }
    };
  },
};

export const kilobyte = {
  name: 'kilobyte',
  title: 'A 1 kB string, half of them with quotes or newlines to escape',
  count: 400_000,
  start({ root, info }) {
    const body = pool(512, data.kilobyte);
    return (from, to) => {
      for (let i = from; i < to; i++) info(root, 'payload received', { body: body(i) });
    };
  },
};

export const child = {
  name: 'child',
  title: 'Child loggers with four bound fields, and two in the call',
  count: 2_000_000,
  start({ root, child, info }) {
    const childAt = pool(64, () =>
      child(root, { service: 'shop', module: data.resource(), requestId: data.uuid(), userId: between(1, 9_999_999) }),
    );
    const [text, rows] = [messages(), pool(4096, () => between(0, 5000))];
    return (from, to) => {
      for (let i = from; i < to; i++) info(childAt(i), text(i), { step: i & 15, rows: rows(i) });
    };
  },
};

export const varied = {
  name: 'varied',
  title: 'Twenty shapes in random order, with non-ASCII text',
  count: 1_000_000,
  start({ root, info }) {
    const eventAt = variedEvents();
    return (from, to) => {
      for (let i = from; i < to; i++) {
        const { text, fieldsOf, values } = eventAt(i);
        info(root, text, fieldsOf(values));
      }
    };
  },
};

export const error = {
  name: 'error',
  title: 'An Error with a ten-frame stack, at level warn',
  count: 300_000,
  start({ root, warn }) {
    const failure = pool(512, data.failure);
    return (from, to) => {
      for (let i = from; i < to; i++) warn(root, 'call failed, will retry', { err: failure(i), attempt: 1 + (i % 3) });
    };
  },
};

export const WORKLOADS = [message, fields, request, kilobyte, child, varied, error];

const LINES_PER_CONTEXT = 10;

export const redacted = {
  name: 'redacted',
  title: `Five redacted keys, a child, and a new context every ${LINES_PER_CONTEXT} lines`,
  count: 700_000,
  options: {
    redact: ['password', 'token', 'card.number', 'req.headers.authorization', 'req.headers.cookie'],
    hasContext: true,
  },
  start({ root, child, info, within }) {
    const log = child(root, { service: 'shop', module: 'checkout' });
    const [requestAt, text, fieldsOf] = [requests(), messages(), sixFields()];
    function write(i) {
      const { method, url, agent, secret, bytes } = requestAt(i);
      if (i % 4 === 0) {
        const headers = { 'user-agent': agent, authorization: secret, cookie: secret };
        info(log, 'request received', { req: { method, url, headers } });
      } else if (i % 4 === 1) info(log, 'signed in', { account: bytes, password: secret, token: secret });
      else if (i % 4 === 2) info(log, 'card charged', { card: { brand: 'visa', number: secret }, cents: bytes });
      else info(log, text(i), fieldsOf(i));
    }
    return (from, to) => {
      for (let i = from; i < to; ) {
        const group = Math.floor(i / LINES_PER_CONTEXT);
        const end = Math.min(to, (group + 1) * LINES_PER_CONTEXT);
        const { id, port } = requestAt(group);
        within({ requestId: id, tenant: port }, () => {
          while (i < end) write(i++);
        });
      }
    };
  },
};

export const childAndLine = {
  name: 'child-and-line',
  title: 'Making a child with two fields, and logging one line through it',
  count: 1_000_000,
  start({ root, child, info }) {
    const [requestAt, text] = [requests(), messages()];
    return (from, to) => {
      for (let i = from; i < to; i++) {
        const { id, port, status } = requestAt(i);
        info(child(root, { requestId: id, tenant: port }), text(i), { status });
      }
    };
  },
};
