import type { Parcel } from '../../../delivery/outbox/parcel.js';
import type { Outcome } from '../../../delivery/outbox/transport.js';
import { codeOf } from '../../../support/problem.js';

/** Sends each record as a datagram of its own. One that is too large for that is refused, and the rest go on. */
export async function sendEach(parcel: Parcel, send: (record: Buffer) => Promise<void>): Promise<Outcome> {
  let settled = 0;
  let refused = 0;
  let failure: unknown;
  for (; settled < parcel.count; settled++) {
    try {
      await send(parcel.record(settled));
    } catch (error) {
      if (codeOf(error) === 'EMSGSIZE') refused++;
      else failure = error;
    }
    if (failure !== undefined) break;
  }
  return { settled, refused, failure, reason: refused > 0 ? 'too large for a datagram' : undefined };
}
