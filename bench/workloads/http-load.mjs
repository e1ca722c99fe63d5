// Keeps the HTTP server on a loopback port busy, with pipelined requests that cost this process little. Ends with it.
import { connect } from 'node:net';

const CONNECTIONS = 16;
const PIPELINED = 8;
const REQUEST = 'GET / HTTP/1.1\r\nHost: localhost\r\n\r\n';

for (let count = 0; count < CONNECTIONS; count++) {
  const socket = connect(Number(process.argv[2]), '127.0.0.1').setEncoding('latin1').setNoDelay();
  socket.write(REQUEST.repeat(PIPELINED));
  // Each answer ends in the one closing brace of its JSON.
  socket.on('data', (text) => socket.write(REQUEST.repeat(text.split('}').length - 1)));
  socket.on('error', () => process.exit()).on('close', () => process.exit());
}
