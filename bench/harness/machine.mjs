import { availableParallelism, cpus, totalmem, type } from 'node:os';

export function describeMachine() {
  return {
    node: process.version,
    system: `${type()} ${process.arch}`,
    processor: cpus()[0]?.model.trim() ?? 'unknown processor',
    cores: availableParallelism(),
    memory: totalmem(),
  };
}
