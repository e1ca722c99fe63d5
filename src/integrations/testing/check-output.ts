import { AssertionError } from 'node:assert';
import type { OutputConfig } from '../../logger/config-schema.js';
import { createLogger } from '../../logger/root-logger.js';
import type { RootLogger } from '../../logger/types.js';
import { LEVEL_NAMES } from '../../record/levels.js';
import { messageOf } from '../../support/problem.js';

type Stored = string | readonly string[];

/** A new output on an empty destination. */
export interface OutputUnderTest {
  output: OutputConfig;
  /** What has reached the destination, oldest first: any text that holds the records' messages. */
  read(): Stored | Promise<Stored>;
}

interface Trial {
  readonly logger: RootLogger;
  /** Throws unless the destination holds each of these messages once, in this order. */
  expect(messages: readonly string[]): Promise<void>;
}

/** The suffix keeps one message from being the start of another. */
const numbered = (label: string, count: number): string[] =>
  Array.from({ length: count }, (_, index) => `${label}-${index}-end`);

function logAll(logger: RootLogger, messages: readonly string[]): readonly string[] {
  for (const message of messages) logger.info(message);
  return messages;
}

const RULES: Record<string, (trial: Trial) => Promise<void>> = {
  async 'flush delivers every earlier record, once and in order'({ logger, expect }) {
    const messages = logAll(logger, numbered('burst', 500));
    await logger.flush();
    await expect(messages);
  },
  async 'the output stays usable after a flush, even one with nothing to do'({ logger, expect }) {
    await logger.flush();
    const first = logAll(logger, numbered('before', 3));
    await logger.flush();
    const second = logAll(logger, numbered('after', 3));
    await logger.flush();
    await expect([...first, ...second]);
  },
  async 'flushes that overlap neither lose nor repeat records'({ logger, expect }) {
    const messages = numbered('overlap', 5);
    const flushes = messages.map((message) => {
      logger.info(message);
      return logger.flush();
    });
    await Promise.all(flushes);
    await expect(messages);
  },
  async 'close delivers what is still waiting'({ logger, expect }) {
    const messages = logAll(logger, numbered('last', 3));
    await logger.close();
    await expect(messages);
  },
  async 'every level is taken, with any fields or none'({ logger, expect }) {
    const messages = numbered('level', LEVEL_NAMES.length + 1);
    for (const [index, level] of LEVEL_NAMES.entries()) logger[level](messages[index]);
    const err = new Error('outer', { cause: new Error('inner') });
    logger.named('a.b').error(messages.at(-1), { err, nothing: null, list: [1, [2]], big: 2n ** 64n, '': 'no name' });
    await logger.flush();
    await expect(messages);
  },
  async 'long and non-ASCII text arrives whole'({ logger, expect }) {
    const messages = logAll(logger, ['żółć-日本語-🪵-end', `${'long-é-'.repeat(3000)}end`]);
    await logger.flush();
    await expect(messages);
  },
};

function compare(text: string, messages: readonly string[]): void {
  let previous = -1;
  for (const message of messages) {
    const at = text.indexOf(message);
    const name = `"${message.slice(0, 40)}"`;
    if (at === -1) throw new Error(`${name} is missing`);
    if (text.includes(message, at + message.length)) throw new Error(`${name} came more than once`);
    if (at < previous) throw new Error(`${name} came before an earlier record`);
    previous = at;
  }
}

/** What is wrong with an output under one rule, if anything. */
async function faultUnder(
  rule: (trial: Trial) => Promise<void>,
  subject: OutputUnderTest,
): Promise<string | undefined> {
  const faults: string[] = [];
  const logger = createLogger({
    level: 'finest',
    onError: (problem) => void faults.push(problem.message),
    outputs: [subject.output],
  });
  try {
    await rule({ logger, expect: async (messages) => compare([await subject.read()].flat().join('\n'), messages) });
  } catch (error) {
    faults.push(messageOf(error));
  }
  await logger.close();
  return faults[0];
}

/** Tries an output against what a logger expects of it, and rejects with every rule that it breaks. Calls `open` for each rule. */
export async function checkOutput(open: () => OutputUnderTest | Promise<OutputUnderTest>): Promise<void> {
  const broken: string[] = [];
  for (const [name, rule] of Object.entries(RULES)) {
    const subject = await open();
    if (typeof subject?.output !== 'object' || typeof subject.read !== 'function') {
      throw new TypeError('checkOutput() takes a function that returns { output, read }');
    }
    const fault = await faultUnder(rule, subject);
    if (fault !== undefined) broken.push(`  ${name}: ${fault}`);
  }
  if (broken.length > 0)
    throw new AssertionError({ message: ['The output breaks these rules:', ...broken].join('\n') });
}
