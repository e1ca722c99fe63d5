import assert from 'node:assert/strict';
import { test } from 'node:test';
import * as diagnose from 'lastline/diagnose';

const { captureCrashes, deadline, dumpTasks, guard, Mutex, monitor, profileOnSignal, supervise, watchStalls } =
  diagnose;
const never = () => assert.fail('must not run');

const TIMES = {
  deadline: (time) => deadline('x', time),
  callTimeout: (callTimeout) => monitor(never, { callTimeout }),
  alertTimeout: (alertTimeout) => monitor(never, { alertTimeout }),
  timeout: (timeout) => supervise('x', never, { timeout }),
  backoff: (backoff) => supervise('x', never, { backoff }),
  maxBackoff: (maxBackoff) => supervise('x', never, { maxBackoff }),
  waitLimit: (waitLimit) => new Mutex({ waitLimit }),
  holdLimit: (holdLimit) => new Mutex({ holdLimit }),
  threshold: (threshold) => watchStalls({ threshold }),
  killAfter: (killAfter) => watchStalls({ killAfter }),
  grace: (grace) => captureCrashes({ grace }),
  duration: (duration) => profileOnSignal({ duration }),
};

test('a nonsense time throws at once, names its option and starts nothing', () => {
  for (const [name, use] of Object.entries(TIMES)) {
    const zero = ['grace', 'backoff'].includes(name) ? [] : [0];
    for (const time of [...zero, -1, Number.NaN, Number.POSITIVE_INFINITY, 2 ** 31, 'soon', '', null, {}, 5n]) {
      assert.throws(() => use(time), new RegExp(`${name}.*expected a time`), `${name}: ${time}`);
    }
  }
  assert.throws(() => deadline('x'), /is missing/);
  assert.equal(dumpTasks().pending, 0);
});

test('other mistakes are named too', () => {
  assert.throws(() => monitor(never, { maxActive: 0 }), /maxActive is 0/);
  assert.throws(() => monitor(never, { callTimout: 5 }), /callTimeout/);
  assert.throws(() => monitor(), /function for monitor/);
  assert.throws(() => guard(never), /name for guard/);
  assert.throws(() => guard('x', never, { logger: console }), /a Lastline logger/);
  assert.throws(() => supervise('x', never, { maxRestarts: -1 }), /maxRestarts/);
  assert.throws(() => new Mutex({ onDeadlock: 'throw' }), /one of report, reject/);
  assert.throws(() => new Mutex().run(Promise.resolve()), /function for Mutex.run/);
  assert.throws(() => watchStalls({ threshold: '2s', killAfter: '1s' }), /killAfter below the threshold/);
  assert.throws(() => profileOnSignal({ signal: 'SIGKILL' }), /one of SIGUSR2/);
});
