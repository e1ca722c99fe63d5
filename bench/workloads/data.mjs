// Seeded stand-ins for a service's data. Values are made beforehand, so that a run times the logger and not this file.

const SEED = 0x2f6e2b1;
let state = SEED;

/** Makes the same values come again. */
export function reseed() {
  state = SEED;
}

/** xorshift32, from 0 up to 1. */
function random() {
  state ^= state << 13;
  state ^= state >>> 17;
  state ^= state << 5;
  return (state >>> 0) / 2 ** 32;
}

export const between = (least, most) => least + Math.floor(random() * (most - least + 1));
export const oneOf = (choices) => choices[between(0, choices.length - 1)];
export const several = (count, make) => Array.from({ length: count }, (_, index) => make(index));

/** Makes `size` values and returns a function that cycles through them. `size` is a power of two. */
export function pool(size, make) {
  const values = several(size, make);
  return (index) => values[index & (size - 1)];
}

/** A string as it arrives from a socket: in one piece, and not interned as a literal is. */
export const received = (text) => Buffer.from(text).toString();

export const hex = (length) => received(several(length, () => between(0, 15).toString(16)).join(''));
export const uuid = () => received([8, 4, 4, 4, 12].map(hex).join('-'));
export const address = () => received(`${oneOf([10, 192, 203])}.${several(3, () => between(0, 255)).join('.')}`);
export const price = () => between(99, 250_000) / 100;

/** Mostly rounded to a few places, but one in four is a raw difference of two clock readings, with 15 digits or more. */
export const duration = () => (random() < 0.25 ? random() * 400 : between(5, 400_000) / 1000);

const RESOURCES = ['orders', 'users', 'carts', 'products', 'invoices', 'sessions', 'shipments', 'reviews'];
export const resource = () => oneOf(RESOURCES);
export const route = () =>
  received(
    `/api/v${between(1, 2)}/${resource()}/${between(1, 999_999)}${oneOf(['', '', '/items', '?page=2&sort=-date'])}`,
  );
export const method = () => oneOf(['GET', 'GET', 'GET', 'POST', 'PUT', 'DELETE']);
export const status = () => oneOf([200, 200, 200, 200, 201, 204, 304, 400, 404, 500]);

export const userAgent = () =>
  received(
    oneOf([
      `Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/${between(118, 140)}.0.0.0 Safari/537.36`,
      `Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/${between(115, 140)}.0`,
      `okhttp/4.${between(9, 12)}.0`,
      `curl/8.${between(0, 9)}.1`,
    ]),
  );

const WORDS = `the order was sent to a warehouse after payment and stock had been checked for each item in cart customer
  address delivery window carrier label refund pending review invoice total discount applied retry queue`.split(/\s+/);

export const words = (count) => received(several(count, () => oneOf(WORDS)).join(' '));

/** Of every four: two are plain prose, one is a query over several lines, and one is JSON, full of quotes. */
export function kilobyte(index) {
  const prose = () => words(200);
  const query = () =>
    several(24, () => `SELECT id, total FROM ${resource()} WHERE note = '${words(2)}'`).join('\nUNION ');
  const json = () => JSON.stringify(several(16, () => ({ sku: hex(8), note: words(5), price: price() })));
  return received([prose, query, prose, json][index % 4]().slice(0, 1000));
}

const FOREIGN = [
  'Größe geändert für Bestellung',
  'livraison prévue à Besançon',
  'dirección de envío añadida',
  'заказ передан в доставку',
  'η παραγγελία στάλθηκε',
  '注文を受け付けました',
  '订单已发货，请注意查收',
  '결제가 완료되었습니다',
  'تم شحن الطلب',
  'great service 👍 thanks 🎉',
  'says “next day” – it wasn’t',
];

export const foreignText = () => received(`${oneOf(FOREIGN)} ${between(1, 9999)}`);
export const city = () =>
  received(oneOf(['Zürich', 'São Paulo', 'Kraków', '東京', 'Москва', 'Leeds', 'İzmir', 'Montréal', 'Austin']));

const FRAMES = [
  'Pool.acquire',
  'Client.query',
  'OrderService.place',
  'Layer.handleRequest',
  'next',
  'Route.dispatch',
  'async PaymentGateway.charge',
];

/** With ten frames, as V8 keeps, whose text does not depend on where this project lies. */
export function failure() {
  const [Type, message, fields] = oneOf([
    [Error, `connect ECONNREFUSED ${address()}:5432`, { errno: -111, code: 'ECONNREFUSED', syscall: 'connect' }],
    [TypeError, `Cannot read properties of undefined (reading '${resource()}')`, {}],
    [RangeError, `"quantity" must be at most ${between(10, 99)}`, { statusCode: 400 }],
    [Error, `Request timed out after ${between(1000, 30_000)} ms`, { code: 'ETIMEDOUT' }],
  ]);
  const folder = () => oneOf(['src', 'src/services', 'node_modules/router/lib']);
  const frame = () =>
    `    at ${oneOf(FRAMES)} (/srv/shop/${folder()}/${resource()}.js:${between(1, 600)}:${between(1, 60)})`;
  const error = Object.assign(new Type(message), fields);
  error.stack = received([`${Type.name}: ${message}`, ...several(10, frame)].join('\n'));
  return error;
}
