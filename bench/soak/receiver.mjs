import { once } from 'node:events';
import { createServer } from 'node:net';

/**
 * A TCP receiver on loopback that comes and goes. It goes as a server that is restarted does, reading each connection
 * to its end: after a reset nobody could say which lines TCP had lost.
 */
export class Receiver {
  port = 0;
  #sockets = new Set();

  constructor(ledger) {
    this.server = createServer((socket) => {
      let rest = '';
      this.#sockets.add(socket);
      socket.setEncoding('utf8').on('data', (text) => {
        const whole = text.lastIndexOf('\n') + 1;
        if (whole > 0) ledger.enter(rest + text.slice(0, whole));
        rest = whole > 0 ? text.slice(whole) : rest + text;
      });
      socket.on('error', () => {}); // a writer was killed
      socket.on('close', () => {
        ledger.enter(rest);
        this.#sockets.delete(socket);
      });
    });
  }

  async up() {
    await once(this.server.listen(this.port, '127.0.0.1'), 'listening');
    this.port = this.server.address().port;
  }

  async down() {
    const closed = once(this.server.close(), 'close');
    for (const socket of this.#sockets) socket.end();
    await closed;
  }
}
