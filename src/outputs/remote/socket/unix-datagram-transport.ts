import type Koffi from 'koffi';
import type { Parcel } from '../../../delivery/outbox/parcel.js';
import type { Outcome, Transport } from '../../../delivery/outbox/transport.js';
import { codeOf } from '../../../support/problem.js';
import { after, monotonicNow } from '../../../support/timers.js';
import { loadPeer } from '../peer.js';
import type { PathAddress } from './address.js';
import { sendEach } from './datagrams.js';

const IS_LINUX = process.platform === 'linux';
const AF_UNIX = 1;
const SOCKET_TYPES: Record<string, number> = { unixgram: 2, unixpacket: 5 };
const SOCK_CLOEXEC = IS_LINUX ? 0x80000 : 0;
/** MSG_DONTWAIT. Node already ignores SIGPIPE. */
const SEND_FLAGS = IS_LINUX ? 0x40 : 0x80;
/** A receiver's queue may hold only ten datagrams, so a full one is usually free again at once. */
const SPIN_MS = 0.2;

export interface UnixDatagramSpec {
  readonly protocol: 'unix-datagram';
  readonly address: PathAddress;
  readonly koffi: string;
}

interface SystemCalls {
  socket(domain: number, type: number, protocol: number): number;
  connect(fd: number, address: Buffer, length: number): number;
  send(fd: number, bytes: Buffer, length: number, flags: number): number;
  close(fd: number): number;
}

/** Each throws an error with the system's code, as Node's own calls do. */
function bindSystemCalls(koffi: typeof Koffi): SystemCalls {
  const libc = koffi.load(null);
  const bind = (name: string, result: string, parameters: string): ((...values: unknown[]) => number) => {
    const call = libc.func(`${result} ${name}(${parameters})`);
    return (...values) => {
      const returned = call(...values);
      if (returned >= 0) return returned;
      const errno = koffi.errno();
      const code = process.getBuiltinModule('node:util').getSystemErrorName(-errno);
      throw Object.assign(new Error(`${name} ${code}`), { code });
    };
  };
  return {
    socket: bind('socket', 'int', 'int, int, int'),
    connect: bind('connect', 'int', 'int, const void *, unsigned int'),
    send: bind('send', 'long', 'int, const void *, size_t, int'),
    close: bind('close', 'int', 'int'),
  };
}

/** `struct sockaddr_un`, which begins with its length on the BSDs. */
function socketAddress(path: string): Buffer {
  const address = Buffer.from(`\0\0${path}\0`);
  if (IS_LINUX) address.set(new Uint8Array(Uint16Array.of(AF_UNIX).buffer));
  else address.set([address.length, AF_UNIX]);
  return address;
}

/** Unix datagram sockets, such as syslog's, which Node itself cannot reach. */
export class UnixDatagramTransport implements Transport {
  private readonly spec: UnixDatagramSpec;
  private system: SystemCalls | undefined;
  private fd: number | undefined;

  constructor(spec: UnixDatagramSpec) {
    this.spec = spec;
  }

  async send(parcel: Parcel, signal: AbortSignal): Promise<Outcome> {
    this.system ??= bindSystemCalls(loadPeer(this.spec.koffi));
    const { system } = this;
    const fd = this.fd ?? this.connect(system);
    let sent = 0;
    // What has gone is settled before a wait, so that a timeout cannot send it twice.
    const outcome = await sendEach(parcel, async (record) => {
      for (const began = monotonicNow(); ; ) {
        signal.throwIfAborted();
        try {
          system.send(fd, record, record.length, SEND_FLAGS);
          sent++;
          return;
        } catch (error) {
          if (!isBusy(error)) throw error;
          if (monotonicNow() - began < SPIN_MS) continue;
          if (sent > 0) throw error;
          await new Promise<void>((resolve) => after(1, resolve));
        }
      }
    });
    return isBusy(outcome.failure) ? { ...outcome, failure: undefined } : outcome;
  }

  disconnect(): void {
    if (this.fd !== undefined) this.system?.close(this.fd);
    this.fd = undefined;
  }

  private connect(system: SystemCalls): number {
    const { kind, path } = this.spec.address;
    const address = socketAddress(path);
    this.fd = system.socket(AF_UNIX, SOCKET_TYPES[kind] | SOCK_CLOEXEC, 0);
    system.connect(this.fd, address, address.length);
    return this.fd;
  }
}

function isBusy(error: unknown): boolean {
  return codeOf(error) === 'EAGAIN' || codeOf(error) === 'ENOBUFS';
}
