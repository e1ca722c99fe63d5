import type { ValueRules } from '../../record/entry.js';
import { ERROR } from '../../record/levels.js';
import type { InferShape } from '../../support/schema.js';
import { FlightRecorder, flightRecorderSchema } from './flight-recorder.js';
import { Sampler, sampleSchema } from './sampler.js';
import { Throttle, throttleSchema } from './throttle.js';
import type { Valve } from './valve.js';

export const valveShape = { flightRecorder: flightRecorderSchema, sample: sampleSchema, throttle: throttleSchema };

/** The parts of a config that hold records back. */
export class Valves {
  readonly recorder: FlightRecorder | undefined;
  private readonly limiters: readonly (Sampler | Throttle)[];

  constructor({ flightRecorder, sample, throttle }: InferShape<typeof valveShape>, rules: ValueRules) {
    this.recorder = flightRecorder && new FlightRecorder(flightRecorder, rules);
    this.limiters = [sample && new Sampler(sample), throttle && new Throttle(throttle)].filter(
      (each) => each !== undefined,
    );
  }

  /** For records that are enabled. Undefined when nothing stands in their way, so that they pay nothing. */
  forLevel(rank: number): Valve | undefined {
    const valves = this.limiters.filter(({ levels }) => (levels & (1 << rank)) !== 0).map(({ valve }) => valve);
    if (this.recorder !== undefined && rank >= ERROR) valves.push(this.recorder.replay);
    return valves.length === 0 ? undefined : (steps, entry) => valves.every((valve) => valve(steps, entry));
  }

  reportHeldBack(): void {
    for (const { heldBack } of this.limiters) heldBack.report();
  }
}
