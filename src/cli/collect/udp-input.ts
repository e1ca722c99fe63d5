import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { messageOf } from '../../support/problem.js';
import { notice } from '../notice.js';
import { addressText, type NetworkAddress, peerAddress } from './address.js';
import type { Input, Services } from './services.js';

/** UDP cannot slow a sender: this buffer is all that stands between a burst and a loss. */
const WANTED_BUFFER_BYTES = 16 * 1024 * 1024;

/** Linux grants what it can; other systems refuse a size above their limit. */
function enlargeBuffer(socket: Socket): void {
  for (let size = WANTED_BUFFER_BYTES; size > socket.getRecvBufferSize(); size /= 2) {
    try {
      socket.setRecvBufferSize(size);
      return;
    } catch {}
  }
}

export async function listenForDatagrams(address: NetworkAddress, services: Services): Promise<Input> {
  const { intake, counters, allows, maxFrame } = services;
  const socket = createSocket(address.host.includes(':') ? 'udp6' : 'udp4', (bytes, peer) => {
    const sender = peerAddress(peer.address);
    if (!allows(sender)) return counters.refuse('notAllowed', sender);
    counters.bytes += bytes.length;
    if (bytes.length > maxFrame) counters.refuse('oversized', sender);
    else intake.packet(bytes, { address: sender });
  });
  await once(socket.bind(address.port, address.host), 'listening');
  enlargeBuffer(socket);
  const { address: host, port } = socket.address();
  const url = addressText({ ...address, host, port });
  socket.on('error', (error) => notice(`cannot receive on ${url}: ${messageOf(error)}`));
  return { announcement: `listening on ${url}`, stop: () => void socket.close() };
}
