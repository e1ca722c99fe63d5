import { once } from 'node:events';
import { lstatSync, unlinkSync } from 'node:fs';
import { type AddressInfo, connect, createServer } from 'node:net';
import { codeOf, messageOf } from '../../support/problem.js';
import { LONGEST_SOCKET_PATH } from '../../support/socket-path.js';
import { notice } from '../notice.js';
import { type Address, addressText } from './address.js';
import type { Connection } from './connections.js';
import type { Input, Services } from './services.js';

/** A whole fleet reconnects at once when its collector restarts. */
const BACKLOG = 4096;

/** A killed collector leaves its socket behind. Anything else at that path is not ours to remove. */
async function removeDeadSocket(path: string): Promise<void> {
  if (!lstatSync(path, { throwIfNoEntry: false })?.isSocket()) return;
  const probe = connect(path);
  try {
    await once(probe, 'connect');
  } catch (error) {
    if (codeOf(error) === 'ECONNREFUSED') unlinkSync(path);
  } finally {
    probe.destroy();
  }
}

/** Listens, and hands `serve` each connection that has passed the guards and, where there is TLS, the handshake. */
export async function accept(
  address: Address,
  { connections, certificates }: Services,
  serve: (connection: Connection) => void,
): Promise<Input> {
  const isSecure = address.scheme === 'tls' || address.scheme === 'https';
  const server = createServer({ noDelay: true }, (socket) => {
    const connection = connections.admit(socket, address.scheme === 'unix');
    if (connection === undefined) return;
    if (isSecure) certificates?.secure(connection, () => serve(connection));
    else serve(connection);
  });
  if (address.scheme === 'unix') {
    if (Buffer.byteLength(address.path) > LONGEST_SOCKET_PATH) {
      throw new Error(`the path of a socket can have at most ${LONGEST_SOCKET_PATH} bytes`);
    }
    await removeDeadSocket(address.path);
    server.listen({ path: address.path, backlog: BACKLOG });
  } else {
    server.listen({ host: address.host, port: address.port, backlog: BACKLOG });
  }
  await once(server, 'listening');
  const { address: host, port } = server.address() as AddressInfo;
  const url = addressText(address.scheme === 'unix' ? address : { ...address, host, port });
  server.on('error', (error) => notice(`cannot accept a connection on ${url}: ${messageOf(error)}`));
  return { announcement: `listening on ${url}`, stop: () => void server.close() };
}
