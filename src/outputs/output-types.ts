import { consoleOutput } from './console.js';
import { customOutput } from './custom.js';
import { fileOutput } from './file/file-output.js';
import { memoryOutput } from './memory.js';
import { batchOutput } from './remote/batch-output.js';
import { couchdbOutput } from './remote/couchdb/couchdb-output.js';
import { natsOutput } from './remote/nats/nats-output.js';
import { otlpOutput } from './remote/otlp/otlp-output.js';
import { smtpOutput } from './remote/smtp/smtp-output.js';
import { socketOutput } from './remote/socket/socket-output.js';
import { syslogOutput } from './remote/syslog/syslog-output.js';
import { streamOutput } from './stream.js';

export const OUTPUT_TYPES = {
  console: consoleOutput,
  file: fileOutput,
  memory: memoryOutput,
  stream: streamOutput,
  custom: customOutput,
  socket: socketOutput,
  syslog: syslogOutput,
  smtp: smtpOutput,
  otlp: otlpOutput,
  couchdb: couchdbOutput,
  nats: natsOutput,
  batch: batchOutput,
};

export type OutputTypeName = keyof typeof OUTPUT_TYPES;
