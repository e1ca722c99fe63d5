import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { jetstream, jetstreamManager } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import { until } from '../until.mjs';
import { findProgram, freePort, needing, serverDirectory, startProgram } from './programs.mjs';

export const needsNats = needing(findProgram('nats-server'), 'nats-server');

/** A cluster answers with errors, or not at all, while it elects a leader. */
const patiently = (work) => until(() => work().catch(() => undefined), 'JetStream');

/**
 * JetStream servers of the test's own: one, or a cluster of `size`. `config` is added to each server's, and `client`
 * to the options of the test's connection.
 */
export async function startNats(t, { size = 1, config = '', client = {} } = {}) {
  const directory = serverDirectory();
  const nodes = [];
  for (let index = 0; index < size; index++) {
    nodes.push({ name: `node${index}`, port: await freePort(), routePort: await freePort() });
  }
  const routes = nodes.map(({ routePort }) => `"nats://127.0.0.1:${routePort}"`);
  for (const node of nodes) {
    const file = join(directory, `${node.name}.conf`);
    const cluster = `cluster { name: test, listen: "127.0.0.1:${node.routePort}", routes: [${routes}] }`;
    writeFileSync(
      file,
      `server_name: ${node.name}
       listen: "127.0.0.1:${node.port}"
       jetstream { store_dir: "${join(directory, node.name)}" }
       ${size > 1 ? cluster : ''}
       ${config}`,
    );
    node.url = `nats://127.0.0.1:${node.port}`;
    node.start = async () => {
      const program = startProgram(t, 'nats-server', ['-c', file]);
      node.kill = program.kill;
      await program.until(() => program.output.includes('Server is ready'));
    };
  }
  await Promise.all(nodes.map((node) => node.start()));

  const urls = nodes.map(({ url }) => url);
  const connection = await connect({ servers: urls, maxReconnectAttempts: -1, reconnectTimeWait: 100, ...client });
  t.after(() => connection.close());
  const manager = await jetstreamManager(connection, { checkAPI: false, timeout: 1000 });
  const info = (stream) => patiently(() => manager.streams.info(stream));
  return {
    nodes,
    urls,
    connection,
    info,
    addStream: (name, subjects, more) =>
      patiently(() => manager.streams.add({ name, subjects, num_replicas: size, ...more })),
    /** The node that leads a stream. */
    leaderOf: (stream) =>
      until(async () => {
        const { cluster } = await info(stream);
        return nodes.find(({ name }) => name === cluster.leader);
      }),
    /** All that a stream holds, as `{ subject, id, text }`. */
    async messages(stream) {
      const { state } = await info(stream);
      const all = [];
      if (state.messages === 0) return all;
      const consumer = await patiently(() => jetstream(connection).consumers.get(stream));
      for await (const message of await consumer.consume({ max_messages: 5000 })) {
        all.push({ subject: message.subject, id: message.headers?.get('Nats-Msg-Id'), text: message.string() });
        if (message.seq >= state.last_seq) break;
      }
      return all;
    },
  };
}
