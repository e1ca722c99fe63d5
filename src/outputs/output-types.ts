import { consoleOutput } from './console.js';
import { customOutput } from './custom.js';
import { memoryOutput } from './memory.js';
import { streamOutput } from './stream.js';

// Loaded on first use, so that a program starts no slower for the outputs that it does not have.
const files = (): typeof import('./file/file-output.js') => require('./file/file-output.js');
const remote = (): typeof import('./remote/remote-outputs.js') => require('./remote/remote-outputs.js');

export const OUTPUT_TYPES = {
  console: () => consoleOutput,
  file: () => files().fileOutput,
  memory: () => memoryOutput,
  stream: () => streamOutput,
  custom: () => customOutput,
  socket: () => remote().socketOutput,
  syslog: () => remote().syslogOutput,
  smtp: () => remote().smtpOutput,
  otlp: () => remote().otlpOutput,
  couchdb: () => remote().couchdbOutput,
  nats: () => remote().natsOutput,
  batch: () => remote().batchOutput,
};

export type OutputTypeName = keyof typeof OUTPUT_TYPES;
