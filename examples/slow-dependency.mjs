// A price service stops answering. Callers get errors instead of piling up, and one alert says who is stuck where.
import { EventEmitter, once } from 'node:events';
import { log, withContext } from 'lastline';
import { monitor } from 'lastline/diagnose';

// Stands for the service, and for the open connection that would keep a real program alive.
const service = new EventEmitter();
const connection = setInterval(() => {}, 1000);
let isDown = true;

async function fetchPrice(item) {
  if (isDown) await once(service, 'up');
  return item.length * 100;
}

const priceOf = monitor(fetchPrice, {
  callTimeout: 100,
  maxActive: 2,
  alertTimeout: 300,
  onAlert() {
    log.info('restarting the price service');
    isDown = false;
    service.emit('up');
  },
});

async function quote(item) {
  try {
    log.info('quoted', { price: await priceOf(item) });
  } catch (error) {
    log.warn('no quote', { reason: error.name });
  }
}

const handle = (item) => withContext({ item }, () => quote(item));

// These two time out, but keep their slots, so the third is refused at once.
await Promise.all(['tea', 'coffee'].map(handle));
await handle('cocoa');

service.once('up', () =>
  setImmediate(async () => {
    await handle('cocoa');
    clearInterval(connection);
  }),
);
