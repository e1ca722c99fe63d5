import { serveOutboxes } from '../../delivery/outbox/outbox-service.js';
import { openTransport } from './transports.js';

serveOutboxes(openTransport);
