import type { Socket } from 'node:net';
import type { Parcel } from '../../../delivery/outbox/parcel.js';
import type { Outcome, Transport } from '../../../delivery/outbox/transport.js';
import { after } from '../../../support/timers.js';
import type { TlsMaterial } from '../tls.js';
import type { SocketAddress } from './address.js';
import { type Framing, framed } from './framing.js';

const KEEP_ALIVE_MS = 15_000;
/** Under TLS 1.3 a server refuses a client's certificate only after the handshake. Its session ticket means yes. */
const TLS_VERDICT_MS = 100;
/** How long a peer has to close its side after ours. */
const GOODBYE_MS = 1000;

export interface StreamSpec {
  readonly protocol: 'stream';
  readonly address: SocketAddress;
  readonly tls: TlsMaterial | undefined;
  readonly framing: Framing;
  readonly isOneShot: boolean;
}

/** TCP, TLS or a Unix stream socket. Records are settled once the system has them; nothing acknowledges them. */
export class StreamTransport implements Transport {
  private readonly spec: StreamSpec;
  private socket: Socket | undefined;

  constructor(spec: StreamSpec) {
    this.spec = spec;
  }

  /** After a failure the whole parcel goes again on a new connection, which so begins with a whole frame. */
  send(parcel: Parcel, signal: AbortSignal): Promise<Outcome> {
    return new Promise((resolve, reject) => {
      const write = (): void => {
        socket.write(framed(parcel, this.spec.framing), (error) => {
          // Destroying a socket calls back its writes with no error.
          if (error || socket.destroyed) return void (error && reject(error));
          socket.off('error', reject).off('close', onClose);
          if (this.spec.isOneShot) this.disconnect();
          resolve({ settled: parcel.count });
        });
      };
      const onClose = (): void => reject(new Error('the receiver closed the connection'));
      const open = this.socket?.writable ? this.socket : undefined;
      const socket = open ?? this.connect(write);
      this.socket = socket;
      socket.on('error', reject).on('close', onClose);
      signal.addEventListener('abort', () => socket.destroy());
      if (open !== undefined) write();
    });
  }

  disconnect(): void {
    const { socket } = this;
    this.socket = undefined;
    if (socket === undefined || socket.destroyed) return;
    const cancel = after(GOODBYE_MS, () => socket.destroy());
    socket.once('close', cancel).end();
  }

  private connect(onReady: () => void): Socket {
    const { address, tls } = this.spec;
    const net = process.getBuiltinModule('node:net');
    const target =
      'path' in address ? { path: address.path } : { host: address.host, port: address.port, family: address.family };
    let socket: Socket;
    if (address.kind === 'tls') {
      const name = net.isIP(address.host) === 0 ? { servername: address.host } : {};
      const secure = process.getBuiltinModule('node:tls').connect({ ...target, ...name, ...tls }, () => {
        if (secure.getProtocol() !== 'TLSv1.3') return onReady();
        const proceed = (): void => {
          cancel();
          secure.off('session', proceed);
          // The event comes from inside OpenSSL's read, where a write is reported as done and never sent.
          after(0, onReady);
        };
        const cancel = after(TLS_VERDICT_MS, proceed);
        secure.on('session', proceed);
      });
      socket = secure;
    } else {
      socket = net.connect(target, onReady);
    }
    // Reading is how an idle connection is seen to close. Its errors need no answer: the next parcel connects again.
    socket.on('error', () => {}).resume();
    return socket.setNoDelay(true).setKeepAlive(true, KEEP_ALIVE_MS).unref();
  }
}
