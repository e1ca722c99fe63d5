import { collectGarbage, joinCaller } from '../../../delivery/thread-link.js';
import { codeOf, messageOf } from '../../../support/problem.js';
import { ASKED, DONE } from '../file-state.js';
import type { FromPacker, ToPacker } from './messages.js';
import { sweep } from './sweep.js';

const busy = new Set<number>();

async function serve({ id, spec }: ToPacker): Promise<void> {
  const { chores } = spec;
  if (busy.has(id)) return;
  busy.add(id);
  for (let asked = Atomics.load(chores, ASKED); asked !== chores[DONE]; asked = Atomics.load(chores, ASKED)) {
    try {
      send({ id, isComplete: await sweep(spec) });
    } catch (error) {
      send({ id, isComplete: false, failure: { message: messageOf(error), code: codeOf(error) } });
    }
    Atomics.store(chores, DONE, asked);
    Atomics.notify(chores, DONE);
    void collectGarbage();
  }
  busy.delete(id);
}

const send = joinCaller<ToPacker, FromPacker>((message) => void serve(message));
