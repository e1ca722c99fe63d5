import { about, duration, type InferShape, nonEmptyText, oneOf, size } from '../support/schema.js';
import { LONGEST_TIMER_MS } from '../support/timers.js';

/** From the least safe to the safest. */
const DELIVERIES = ['async', 'adaptive', 'sync', 'durable'] as const;
export type Delivery = (typeof DELIVERIES)[number];

/** Set at the top of a config, on a group or on an output. The nearest wins. */
export const deliveryShape = {
  delivery: about('When lines are written, and so what survives a crash.', oneOf(DELIVERIES)),
  flushEvery: about('The longest that a line waits under async delivery.', duration(1, LONGEST_TIMER_MS)),
  overflow: about('What a full buffer does: hold the caller, or drop and count.', oneOf(['block', 'drop'])),
  buffer: about('Bytes that may wait to be written.', size(1024, 2 ** 30)),
};
export type DeliveryOptions = InferShape<typeof deliveryShape>;

export const journalOption = about('The directory for the journal of durable delivery.', nonEmptyText);

export interface DeliverySettings {
  readonly delivery: Delivery;
  readonly overflow: 'block' | 'drop';
  /** Milliseconds. Each kind of writer has its own default, as it has for `buffer`. */
  readonly flushEvery: number | undefined;
  readonly buffer: number | undefined;
  readonly exitTimeout: number;
}

/** Settings that keep the promises of both. */
export function safest(one: DeliverySettings, other: DeliverySettings): DeliverySettings {
  const pick = (choose: typeof Math.min, a: number | undefined, b: number | undefined): number | undefined =>
    a === undefined || b === undefined ? (a ?? b) : choose(a, b);
  return {
    delivery: DELIVERIES[Math.max(DELIVERIES.indexOf(one.delivery), DELIVERIES.indexOf(other.delivery))],
    overflow: one.overflow === 'drop' ? other.overflow : 'block',
    flushEvery: pick(Math.min, one.flushEvery, other.flushEvery),
    buffer: pick(Math.max, one.buffer, other.buffer),
    exitTimeout: Math.max(one.exitTimeout, other.exitTimeout),
  };
}
