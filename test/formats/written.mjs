import { createLogger } from 'lastline';

/** Thursday 7 March 2024, 09:05:03.123 UTC. */
export const TIME = Date.UTC(2024, 2, 7, 9, 5, 3, 123);

/** The lines that `work` writes in a format. A trouble of the logger's own fails the test. */
export function written(format, work, config = {}) {
  const problems = [];
  const outputs = [{ type: 'memory', format }];
  const log = createLogger({ level: 'finest', ...config, outputs, onError: (problem) => problems.push(problem) });
  work(log);
  const { lines } = log.memory();
  void log.close();
  if (problems.length > 0) throw problems[0];
  return lines;
}

/** One record, at `TIME` unless it says otherwise. */
export function formatted(format, record = {}, config = {}) {
  return written(format, (log) => log.emit({ level: 'info', message: 'paid', time: TIME, ...record }), config).join('');
}

export function withEnvironment(name, value, work) {
  const before = process.env[name];
  process.env[name] = value;
  try {
    return work();
  } finally {
    if (before === undefined) delete process.env[name];
    else process.env[name] = before;
  }
}

/** An error whose stack is the same on every machine. */
export function errorAt(place, error, fields = {}) {
  return Object.assign(error, { stack: `${error.name}: ${error.message}\n    at ${place}` }, fields);
}
