import { joinCaller } from '../../delivery/thread-link.js';
import type { Recovery, ToWatchdog } from './protocol.js';
import { StallWriter } from './stall-writer.js';
import { Watchdog } from './watchdog.js';

const writer = new StallWriter();

const send = joinCaller<ToWatchdog, Recovery>((message) => {
  if ('logger' in message) writer.logger = message.logger;
  else void new Watchdog(message.settings, writer, send).watch();
});
