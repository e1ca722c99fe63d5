import * as data from './data.mjs';

const { between, oneOf, pool, several } = data;

const EVENTS = [
  ['review posted', (v) => ({ product: v.number, stars: v.small, text: v.foreign })],
  ['address changed', (v) => ({ userId: v.number, address: { city: v.city, floor: v.small } })],
  ['search', (v) => ({ query: v.foreign, hits: v.number, tookMs: v.duration })],
  ['cart updated', (v) => ({ cartId: v.id, items: [v.number, v.small, v.port], total: v.price })],
  ['signed in', (v) => ({ userId: v.number, from: v.address, city: v.city, mfa: v.flag })],
  ['Zahlung bestätigt', (v) => ({ orderId: v.id, amount: v.price, currency: '€' })],
  ['mail queued', (v) => ({ subject: v.foreign, attempt: v.small })],
  ['cache evicted', (v) => ({ key: v.route, ageSeconds: v.port })],
  ['在庫を更新しました', (v) => ({ sku: v.hex, delta: -v.small, warehouse: v.city })],
  ['job finished', (v) => ({ job: { id: v.hex, queue: v.resource }, ok: v.flag, tookMs: v.duration })],
  ['rate limited', (v) => ({ ip: v.address, limit: 100, remaining: 0 })],
  ['upload stored', (v) => ({ file: v.foreign, bytes: v.number, checksum: v.hex })],
  ['flag evaluated', (v) => ({ flag: v.resource, value: v.flag, rule: null })],
  ['маршрут построен', (v) => ({ from: v.city, stops: v.small, position: { lat: v.latitude, lon: v.longitude } })],
  ['query ran', (v) => ({ table: v.resource, rows: v.port, tookMs: v.duration, replica: v.flag })],
  ['webhook sent', (v) => ({ url: v.route, status: v.status, tags: [v.resource, v.city] })],
  ['ticket opened', (v) => ({ ticket: v.number, title: v.foreign, body: v.sentence, urgent: v.flag })],
  ['socket closed', (v) => ({ peer: v.address, port: v.port })],
  ['coupon applied 🎟️', (v) => ({ code: v.hex, lines: [{ sku: v.number, off: v.price }] })],
  ['heartbeat', (v) => ({ uptime: v.number })],
];

const someValues = () => ({
  number: between(1, 9_999_999),
  small: between(1, 5),
  port: between(1024, 65_535),
  status: data.status(),
  flag: between(0, 1) === 1,
  price: data.price(),
  duration: data.duration(),
  latitude: between(-900_000, 900_000) / 10_000,
  longitude: between(-1_800_000, 1_800_000) / 10_000,
  id: data.uuid(),
  hex: data.hex(12),
  address: data.address(),
  route: data.route(),
  resource: data.resource(),
  sentence: data.words(between(5, 20)),
  city: data.city(),
  foreign: data.foreignText(),
});

export function variedEvents() {
  return pool(4096, () => {
    const [text, fieldsOf] = oneOf(EVENTS);
    return { text, fieldsOf, values: someValues() };
  });
}

export const SHAPES = 600;
const LINES_PER_SHAPE = 50;

/** Up to eight of some three thousand keys, whose values are of every ordinary kind. */
function randomShape(depth = 0) {
  const values = Object.values(someValues());
  const value = () => {
    const kind = between(0, 19);
    if (kind === 0 && depth < 2) return randomShape(depth + 1);
    if (kind === 1) return several(between(0, 4), () => oneOf(values));
    if (kind === 2) return oneOf([null, undefined, new Date(between(1e12, 2e12))]);
    return oneOf(values);
  };
  const key = () => `${data.resource()}${oneOf(['Id', 'Count', 'Name', 'State', 'At', '_ref'])}${between(1, 64)}`;
  return Object.fromEntries(several(between(1, 8), () => [key(), value()]));
}

/** What a service has logged by the time it gets busy: caches are full, and V8 has seen every kind of value. */
export const seasoning = {
  count: SHAPES * LINES_PER_SHAPE,
  start({ root, child, say, info, warn }) {
    const shapes = several(SHAPES, () => randomShape());
    const texts = several(SHAPES, (index) => (index % 10 === 0 ? data.foreignText() : data.words(between(2, 12))));
    const logs = [root, root, root, ...several(20, () => child(root, randomShape()))];
    const failure = pool(16, data.failure);
    return (from, to) => {
      for (let i = from; i < to; i++) {
        const [log, text] = [logs[i % logs.length], texts[i % SHAPES]];
        if (i % 97 === 0) warn(log, text, { err: failure(i) });
        else if (i % 13 === 0) say(log, text);
        else info(log, text, shapes[i % SHAPES]);
      }
    };
  },
};
