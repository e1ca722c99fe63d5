import { serveChannels } from '../delivery/channel-service.js';
import { openSink } from './sinks.js';

serveChannels(openSink);
