import { consoleOutput } from './console.js';
import { customOutput } from './custom.js';
import { fileOutput } from './file/file-output.js';
import { memoryOutput } from './memory.js';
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
};

export type OutputTypeName = keyof typeof OUTPUT_TYPES;
