// Patterns in every syntax, with time layouts. Each must be refused as a config error, or format any record.
import assert from 'node:assert/strict';
import { createLogger } from 'lastline';

const split = (text) => text.split(' ');
const GO_LAYOUT = split(
  '2006 06 January Jan 01 1 Monday Mon 02 2 _2 002 __2 15 03 04 05 PM pm .000 ,999 .0000000000 MST -07 -07:00 Z0700',
);
const LOG4GO = [...split('% %% %T %t %D %d %L %M %S %s %C %D{ } %5'), ...GO_LAYOUT];
const WORDS = {
  lastline: split(
    '{ } {{ }} : :-5 :9999 {time} {time: {utc: YYYY-MM-DD HH:mm:ss.SSS {LEVEL} {level {message} {fields} {name {file} {line} {field.user.id} {stack} {color} {Own:',
  ),
  seelog: [
    ...split(
      '% %% %Msg %Level %LEV %l %Date %Date( %UTCDate( ) %Time %Ns %File %RelFile %Line %Func %FuncShort %n %EscM( %Own %Own(',
    ),
    ...GO_LAYOUT,
  ],
  log4go: LOG4GO,
  'log4go-jeanphorn': LOG4GO,
  timber: split('% %% %- %+ %0 %8 %-08 %99999999 T t D d L M S s x P p %M %L'),
};
const LEVELS = split('finest fine trace debug info warn error fatal');
const TIMES = [0, -1, 1709802303123.456, 253402300800000, 8.64e15, -8.64e15];

const log = createLogger({ outputs: [] });

export default (random) => {
  const syntax = random.pick(Object.keys(WORDS));
  const format = { pattern: random.text(WORDS[syntax], random.pick([3, 8, 30])), syntax, escape: random.chance(0.5) };
  if (syntax === 'lastline' || syntax === 'seelog') format.verbs = { Own: (parameter) => () => parameter };
  if (random.chance(0.2)) format.compat = { escape: random.pick(['json', 'xml', 'newlines']) };

  const [lines, problems] = [[], []];
  try {
    const outputs = [{ type: 'custom', write: (line) => lines.push(line) }];
    log.configure({ level: 'finest', format, outputs, onError: (problem) => problems.push(problem) });
  } catch (error) {
    if (error.name === 'ConfigError') return;
    throw error;
  }
  for (let count = 0; count < 3; count++) {
    log.emit({
      level: random.pick(LEVELS),
      message: random.text(),
      time: random.pick(TIMES),
      name: random.text(['shop', '.'], 3),
      fields: {
        user: { id: random.text() },
        [random.text()]: 1,
        err: random.chance(0.1) ? new Error(random.text()) : undefined,
      },
      source: random.chance(0.8)
        ? { file: random.text(['/srv', '/a.ts']), line: 7, function: random.text() }
        : undefined,
    });
  }
  assert.deepEqual(problems, [], JSON.stringify(format));
  assert.equal(lines.length, 3, JSON.stringify(format));
};
