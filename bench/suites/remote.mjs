import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { comparison, inTurns } from '../workloads/contenders.mjs';
import { reseed } from '../workloads/data.mjs';
import { fields, message, request } from '../workloads/workloads.mjs';

const WORKLOADS = [message, fields, request];

/** Prints its port, and then how many lines its one connection brought. */
const RECEIVER = `
  const server = require('node:net').createServer((socket) => {
    let lines = 0;
    socket.on('data', (bytes) => {
      for (let at = bytes.indexOf(10); at !== -1; at = bytes.indexOf(10, at + 1)) lines++;
    });
    socket.on('close', () => console.log(lines));
  });
  server.listen(0, '127.0.0.1', () => console.log(server.address().port));
  process.stdin.resume().on('end', () => process.exit());`;

/** The time runs until the receiver, a process of its own, has counted the last line. */
const sending =
  (output, workload) =>
  async ({ count, timed }) => {
    const { createLogger } = await import('lastline');
    const receiver = spawn(process.execPath, ['-e', RECEIVER], { stdio: ['pipe', 'pipe', 'inherit'] });
    const answers = createInterface({ input: receiver.stdout });
    const nextAnswer = async () => Number((await once(answers, 'line'))[0]);
    const url = `tcp://127.0.0.1:${await nextAnswer()}`;
    const root = createLogger({ exitTimeout: '1m', outputs: [{ ...output, url, overflow: 'block' }] });
    reseed();
    const logLines = workload.start({
      root,
      say: (log, text) => log.info(text),
      info: (log, text, values) => log.info(text, values),
    });
    const counted = nextAnswer();
    await timed(async () => {
      await inTurns(logLines, count);
      await root.close();
      await counted;
    });
    receiver.stdin.end();
    if ((await counted) !== count) throw new Error(`${await counted} lines arrived; expected ${count}`);
  };

function besideFile(workload) {
  const { contenders, ...rest } = comparison(workload, ['lastline-json']);
  return {
    ...rest,
    contenders: {
      file: contenders['lastline-json'],
      tcp: sending({ type: 'socket' }, workload),
      syslog: { share: 0.1, measure: sending({ type: 'syslog', framing: 'newline' }, workload) },
    },
  };
}

export default {
  title: 'TCP on loopback, beside a file',
  note: 'A remote line is longer than a local one by its host, pid and thread id.',
  comparisons: WORKLOADS.map(besideFile),
  targets: WORKLOADS.map(({ name }) => ({
    title: `TCP's lines a second, against the file's: ${name}`,
    value: (figures) => figures(name, 'file').time / figures(name, 'tcp').time,
    atLeast: 0.5,
  })),
};
