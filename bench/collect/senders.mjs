import { once } from 'node:events';
import { connect } from 'node:net';

const START = Date.UTC(2024, 2, 7);
const timeOf = (order) => new Date(START + order).toISOString();

export const fieldsOf = (order) => ({
  order,
  user: `user-${order % 9973}`,
  amount: (order % 10_000) / 100,
  paid: true,
});

export const jsonLine = (order, host) =>
  `${JSON.stringify({ level: 'info', time: timeOf(order), host, pid: 4242, threadId: 0, logger: 'shop.orders', msg: 'order placed', ...fieldsOf(order) })}\n`;

export const syslogLine = (order, host) =>
  `<134>1 ${timeOf(order)} ${host} shop 4242 - - placed order=${order} for user-${order % 9973}, paid by card\n`;

/** Opens the connections and prepares their bytes, so that sending costs next to nothing. Returns the way to send. */
export async function prepareSenders(port, connections, count, lineOf) {
  const senders = [];
  for (let sender = 0; sender < connections; sender++) {
    let text = '';
    for (let order = sender; order < count; order += connections) text += lineOf(order, `web-${sender}`);
    const socket = connect(port, '127.0.0.1').resume();
    await once(socket, 'connect');
    senders.push({ socket, bytes: Buffer.from(text) });
  }
  return () => {
    for (const { socket, bytes } of senders) socket.end(bytes);
  };
}
