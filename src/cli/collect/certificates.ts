import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { Socket } from 'node:net';
import { createSecureContext, createServer, type SecureContextOptions, type Server, type TLSSocket } from 'node:tls';
import { codeOf, messageOf } from '../../support/problem.js';
import type { Connection } from './connections.js';
import type { Counters } from './counters.js';

const HANDSHAKE_TIMEOUT_MS = 15_000;

export interface CertificateFiles {
  readonly cert: string;
  readonly key: string;
  /** Makes a client certificate signed by this authority compulsory. */
  readonly clientCa: string | undefined;
}

function readCredentials({ cert, key, clientCa }: CertificateFiles): SecureContextOptions {
  try {
    const ca = clientCa === undefined ? undefined : readFileSync(clientCa);
    const credentials = { cert: readFileSync(cert), key: readFileSync(key), ca };
    createSecureContext(credentials);
    // OpenSSL passes over an authority that it cannot read, and would then refuse every client.
    if (ca !== undefined) new X509Certificate(ca);
    return credentials;
  } catch (error) {
    throw new Error(`cannot load the TLS files ${[cert, key, clientCa ?? []].flat().join(', ')}: ${messageOf(error)}`);
  }
}

/** The only thing that a TLS socket shares with the plain one beneath it. */
const endsOf = (socket: Socket): string =>
  `${socket.remoteAddress} ${socket.remotePort} ${socket.localAddress} ${socket.localPort}`;

/** The collector's side of TLS. */
export class Certificates {
  private readonly files: CertificateFiles;
  private readonly server: Server;
  private readonly handshakes = new Map<string, (socket: TLSSocket) => void>();
  private readonly counters: Counters;
  private lastFailure: string | undefined;

  constructor(files: CertificateFiles, counters: Counters) {
    this.files = files;
    this.counters = counters;
    this.server = createServer({
      ...readCredentials(files),
      requestCert: files.clientCa !== undefined,
      rejectUnauthorized: true,
      handshakeTimeout: HANDSHAKE_TIMEOUT_MS,
    });
    this.server.on('secureConnection', (socket) => {
      const succeed = this.handshakes.get(endsOf(socket));
      if (succeed === undefined) socket.destroy();
      else succeed(socket);
    });
    this.server.on('tlsClientError', (error, socket) => {
      this.lastFailure = socket.authorizationError ? String(socket.authorizationError) : codeOf(error);
      socket.destroy();
    });
  }

  /** Reads the files again, for connections to come. Throws and changes nothing if they are bad. */
  reload(): void {
    this.server.setSecureContext(readCredentials(this.files));
  }

  /** Calls back only if the handshake succeeds. */
  secure(connection: Connection, onSecure: () => void): void {
    const { socket: plain, sender } = connection;
    const ends = endsOf(plain);
    this.handshakes.set(ends, (socket) => {
      this.handshakes.delete(ends);
      socket.on('error', () => {});
      const name: unknown = this.files.clientCa && socket.getPeerCertificate().subject?.CN;
      connection.socket = socket;
      connection.sender = { ...sender, certificate: name === undefined ? undefined : String(name) };
      onSecure();
    });
    plain.once('close', () => {
      if (connection.socket !== plain) return;
      this.handshakes.delete(ends);
      // The reason for a refused certificate comes just after the close.
      setImmediate(() => this.counters.refuse('handshake', sender.address, this.lastFailure));
    });
    this.server.emit('connection', plain);
  }
}
