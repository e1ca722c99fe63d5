import type { Socket } from 'node:net';
import { monotonicNow } from '../../support/timers.js';
import { peerAddress } from './address.js';
import type { AllowList } from './allow-list.js';
import type { Counters } from './counters.js';
import type { Sender } from './intake.js';

/** Any connection may hold this much of an unfinished frame. To hold more it needs a turn. */
export const SMALL_FRAME_BYTES = 64 * 1024;
const LARGE_FRAME_TURNS = 16;
/** How long a turn may last while others wait for one. */
const LONGEST_TURN_MS = 30_000;
const KEEP_ALIVE_MS = 60_000;

interface ConnectionLimits {
  readonly allows: AllowList;
  readonly maxConnections: number;
  readonly idleTimeout: number;
}

export class Connection {
  /** Both are replaced once a TLS handshake is done. */
  socket: Socket;
  sender: Sender;
  /** The sweep sets this and each whole record clears it, so that a trickle of bytes does not count as work. */
  idleSince: number | undefined = undefined;
  /** What the collector is making it wait for, which is no idleness of its own. */
  waits = 0;
  /** Whether it has sent records over HTTP, and had no answer yet. */
  isSending = false;
  /** Asks the sender to finish. */
  hangUp: () => void = () => this.socket.end();

  constructor(socket: Socket, address: string) {
    this.socket = socket;
    this.sender = { address };
  }

  async waitFor<Result>(work: Promise<Result>): Promise<Result> {
    this.waits++;
    try {
      return await work;
    } finally {
      this.waits--;
    }
  }
}

/** The open connections of all listeners: who gets in, who may hold a large frame, and who has been idle too long. */
export class Connections {
  /** Those that were refused included. */
  arrivals = 0;
  private readonly limits: ConnectionLimits;
  private readonly counters: Counters;
  private readonly open = new Set<Connection>();
  /** When each turn began. */
  private readonly turns = new Map<Connection, number>();
  private readonly queue = new Map<Connection, PromiseWithResolver>();

  constructor(limits: ConnectionLimits, counters: Counters) {
    this.limits = limits;
    this.counters = counters;
    setInterval(() => this.sweep(), Math.min(limits.idleTimeout / 4, 1000)).unref();
  }

  get size(): number {
    return this.open.size;
  }

  get areWaiting(): boolean {
    return [...this.open].some(({ waits }) => waits > 0);
  }

  admit(socket: Socket, isLocal: boolean): Connection | undefined {
    this.arrivals++;
    // A reset is followed by `close`, which is all that matters here.
    socket.on('error', () => {});
    const address = isLocal ? 'unix' : peerAddress(socket.remoteAddress ?? 'unknown');
    const isAllowed = isLocal || this.limits.allows(address);
    if (!isAllowed || this.open.size >= this.limits.maxConnections) {
      this.counters.refuse(isAllowed ? 'tooManyConnections' : 'notAllowed', address);
      socket.destroy();
      return undefined;
    }
    const connection = new Connection(socket, address);
    this.counters.connections++;
    this.open.add(connection);
    socket.setKeepAlive(true, KEEP_ALIVE_MS);
    socket.once('close', () => {
      this.open.delete(connection);
      this.endTurn(connection);
    });
    return connection;
  }

  /** Undefined if the connection may go on at once; otherwise settles when it may. */
  takeTurn(connection: Connection): Promise<void> | undefined {
    if (this.turns.has(connection) || !this.open.has(connection)) return undefined;
    if (this.turns.size < LARGE_FRAME_TURNS) return void this.turns.set(connection, monotonicNow());
    const place = this.queue.get(connection) ?? promiseWithResolver();
    this.queue.set(connection, place);
    return place.promise;
  }

  /** Also gives up a place in the queue. */
  endTurn(connection: Connection): void {
    this.leaveQueue(connection);
    if (!this.turns.delete(connection)) return;
    const [next] = this.queue.keys();
    if (next === undefined) return;
    this.turns.set(next, monotonicNow());
    this.leaveQueue(next);
  }

  hangUpAll(): void {
    for (const connection of this.open) connection.hangUp();
  }

  /** Settles once each has handed over its unfinished frame. */
  async destroyAll(): Promise<void> {
    const sockets = [...this.open].map(({ socket }) => socket).filter(({ closed }) => !closed);
    await Promise.all(sockets.map((socket) => new Promise((resolve) => socket.destroy().once('close', resolve))));
  }

  private leaveQueue(connection: Connection): void {
    this.queue.get(connection)?.resolve();
    this.queue.delete(connection);
  }

  private sweep(): void {
    const now = monotonicNow();
    for (const connection of this.open) {
      if (connection.waits > 0) {
        connection.idleSince = undefined;
        if (this.turns.has(connection)) this.turns.set(connection, now);
        continue;
      }
      connection.idleSince ??= now;
      const isInTheWay = this.queue.size > 0 && now - (this.turns.get(connection) ?? now) > LONGEST_TURN_MS;
      if (isInTheWay || now - connection.idleSince >= this.limits.idleTimeout) this.closeUnlessHeard(connection);
    }
  }

  /** A slow output can block the whole process, so what arrived meanwhile is read before anyone is judged. */
  private closeUnlessHeard(connection: Connection): void {
    setImmediate(() => {
      if (connection.idleSince === undefined || connection.waits > 0 || connection.socket.destroyed) return;
      this.counters.refuse('idle', connection.sender.address);
      connection.socket.destroy();
    });
  }
}

interface PromiseWithResolver {
  readonly promise: Promise<void>;
  resolve(): void;
}

function promiseWithResolver(): PromiseWithResolver {
  let resolve = (): void => {};
  const promise = new Promise<void>((settle) => {
    resolve = settle;
  });
  return { promise, resolve };
}
