// The root of a part of the build that is loaded when a config first has a remote output.
export { batchOutput } from './batch-output.js';
export { couchdbOutput } from './couchdb/couchdb-output.js';
export { natsOutput } from './nats/nats-output.js';
export { otlpOutput } from './otlp/otlp-output.js';
export { smtpOutput } from './smtp/smtp-output.js';
export { socketOutput } from './socket/socket-output.js';
export { syslogOutput } from './syslog/syslog-output.js';
