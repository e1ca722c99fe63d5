// Damaged streams must give the same frames wherever they are cut, and every frame must parse to a sound record.
import assert from 'node:assert/strict';
import { framesOf, loadFromSource, OVERSIZED } from '../collect/source.mjs';

const { parseRecord } = loadFromSource('parse/parse');

const SAMPLES = [
  '{"level":"info","time":"2024-03-07T09:05:03.123Z","logger":"db","source":{"file":"a.js","line":4},"msg":"paid"}',
  '{"level":30,"time":1709802303123,"pid":7,"name":"shop","id":12345678901234567890,"msg":"paid"}',
  '{"Level":4,"Created":"2024-03-07T14:35:03.12+05:30","Source":"src/orders.charge:42","Message":"a \\"}\\" b"}',
  '<165>1 2024-03-07T09:05:03.000123Z web1 shop 77 ID47 [a@32473 b="c\\]" b="d"][e] \ufeffpaid',
  '<13>Mar  7 09:05:03 web1 shop[77]: @cee: {"msg":"paid"}',
  'time=2024-03-07T09:05:03Z level=warn source.file=a.js source.line=4 msg="a \\u00e9 \\"b\\"" n=7',
  '404 plain text',
];
const WORDS = ['{"Level":', '<13>', '<191>1 ', '12 <1', '\r\n', '- ', '="', '"level":', '"time":', '1e999', 'null'];
const LEVELS = [undefined, 'finest', 'fine', 'trace', 'debug', 'info', 'warn', 'error', 'fatal'];

function frameOf(random) {
  const text = random.chance(0.5) ? random.mutate(random.pick(SAMPLES), WORDS) : random.pick(SAMPLES);
  if (random.chance(0.3)) return `${Buffer.byteLength(text) + random.pick([0, 0, 0, 1, -1, 500])} ${text}`;
  return text + random.pick(['\n', '\n', '\r\n', '\0', '']);
}

function checkRecord({ level, time, name, message, source, fields }) {
  assert.ok(LEVELS.includes(level));
  assert.ok(time === undefined || new Date(time).toISOString().length === 24);
  for (const text of [name, message]) assert.ok(text === undefined || typeof text === 'string');
  assert.ok(source === undefined || (typeof source.file === 'string' && Number.isInteger(source.line)));
  assert.equal(Object.getPrototypeOf(fields), Object.prototype);
}

export default (random) => {
  const bytes = Buffer.from(Array.from({ length: 1 + random.below(8) }, () => frameOf(random)).join(''));
  if (random.chance(0.3)) bytes[random.below(bytes.length)] = random.below(256);
  const limit = random.pick([1 + random.below(200), 1 << 21]);
  const sizes = Array.from({ length: 5 }, () => 1 + random.below(random.pick([1, 8, 300])));
  const frames = framesOf(bytes, [Number.POSITIVE_INFINITY], limit);
  assert.deepEqual(framesOf(bytes, sizes, limit), frames);
  for (const frame of frames) {
    const record = frame === OVERSIZED ? undefined : parseRecord(frame);
    if (record !== undefined) checkRecord(record);
  }
};
