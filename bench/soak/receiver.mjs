import { once } from 'node:events';
import { createServer } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';

/**
 * A TCP receiver on loopback that comes and goes. It goes as a server that is restarted does, reading each connection
 * to its end: after a reset nobody could say which lines TCP had lost.
 */
export class Receiver {
  port = 0;
  #sockets = new Set();
  #accepted = 0;

  constructor(ledger) {
    this.server = createServer((socket) => {
      let rest = '';
      this.#sockets.add(socket);
      this.#accepted++;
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
    // Closing resets the connections that wait to be accepted, so it comes straight after a turn that found none.
    for (let seen = -1; seen !== this.#accepted; ) {
      seen = this.#accepted;
      await nextTurn();
      await nextTurn();
    }
    const closed = once(this.server.close(), 'close');
    for (const socket of this.#sockets) socket.end();
    await closed;
  }
}
