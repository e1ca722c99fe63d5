import { setImmediate as nextTurn } from 'node:timers/promises';
import { accept } from './accept.js';
import type { Address } from './address.js';
import { type Connection, SMALL_FRAME_BYTES } from './connections.js';
import { Framer } from './framer.js';
import type { Input, Services } from './services.js';

/** Node reads up to 2 MiB from one socket before it looks at the next. After this much, the others go first. */
const FAIR_SHARE_BYTES = 256 * 1024;

function readFrames(connection: Connection, { intake, sink, counters, connections, maxFrame }: Services): void {
  const { socket, sender } = connection;
  const framer = new Framer(maxFrame, {
    frame(text) {
      connection.idleSince = undefined;
      intake.text(text, sender);
    },
    oversized: () => counters.refuse('oversized', sender.address),
  });
  let bytesInARow = 0;

  function reasonToWait(): Promise<unknown> | undefined {
    if (framer.heldBytes <= SMALL_FRAME_BYTES) connections.endTurn(connection);
    const wait = (framer.heldBytes > SMALL_FRAME_BYTES && connections.takeTurn(connection)) || sink.room();
    if (wait !== undefined || bytesInARow < FAIR_SHARE_BYTES) return wait;
    bytesInARow = 0;
    return nextTurn();
  }

  // A paused socket fills the kernel's buffers, and TCP then holds the sender back.
  function take(chunk: Buffer): void {
    const room = sink.room();
    if (room !== undefined) socket.pause().unshift(chunk);
    else frame(chunk);
    const wait = room ?? reasonToWait();
    if (wait === undefined) return;
    socket.pause();
    void connection.waitFor(wait).then(() => socket.resume());
  }

  function frame(chunk: Buffer): void {
    counters.bytes += chunk.length;
    bytesInARow += chunk.length;
    framer.push(chunk);
  }

  socket.on('data', take);
  socket.once('close', () => {
    // What a reset finds in a paused socket has been received all the same.
    socket.off('data', take);
    for (let chunk = socket.read(); chunk !== null; chunk = socket.read()) frame(chunk);
    framer.end();
  });
}

/** `tcp://`, `tls://` and `unix://`. */
export function listenForStreams(address: Address, services: Services): Promise<Input> {
  return accept(address, services, (connection) => readFrames(connection, services));
}
