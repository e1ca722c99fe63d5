import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { line, messages, view } from './run-view.mjs';

const LOG = [
  line(0, 'a', { level: 'debug', logger: 'shop.db', status: 99, tags: ['x', 'y'] }),
  '  under a\n',
  line(60, 'b', { logger: 'shopping', status: 200, req: { url: '/api/Orders' }, id: '9007199254740993' }),
  'plain\n',
  line(120, 'c', { level: 'warn', logger: 'shop', status: '503', id: '9007199254740992' }),
  line(180, 'd "quoted"', { level: 'error', status: 1000, err: { message: 'no' } }),
  '  under d\n',
].join('');
const D = ['d "quoted"', '  under d'];

describe('filters', { concurrency: 2 }, () => {
  const cases = [
    [
      ['--level', 'WARNING'],
      ['plain', 'c', ...D],
    ],
    [
      ['--name', 'shop'],
      ['a', '  under a', 'c'],
    ],
    [
      ['--name', '*.db', '--name', 'shopping'],
      ['a', '  under a', 'b'],
    ],
    [
      ['--since', '2024-03-07T09:01:00Z', '--until', '2024-03-07 09:02'],
      ['b', 'plain', 'c'],
    ],
    [['--since', '2024-03-07 14:33'], D, { TZ: 'Asia/Kolkata' }],
    [['--since', '2024-03-07 09:03', '--utc'], D, { TZ: 'Asia/Kolkata' }],
    [['--until', '2024-03-07'], []],
    [
      ['--where', 'status>=500'],
      ['c', ...D],
    ],
    [['--where', 'status > 100', '--where', 'status!=503', '--where', 'level<error'], ['b']],
    [['--where', 'req.url~^/api/orders'], ['b']],
    [
      ['--where', 'tags=y'],
      ['a', '  under a'],
    ],
    [['--where', 'id=9007199254740993'], ['b']],
    [['--where', 'err'], D],
    [['--where', "msg='c'"], ['c']],
    [
      ['--grep', 'plain|orders'],
      ['b', 'plain'],
    ],
    [['--grep', 'ORDERS'], []],
    [['--grep', 'd "quoted"'], D],
  ];
  for (const [args, expected, env] of cases) {
    test(args.join(' '), async () => assert.deepEqual(await messages(args, LOG, env), expected));
  }

  test('--since takes how long ago', async () => {
    const ago = (minutes) => line(0, `${minutes}`, { time: Date.now() - minutes * 60_000 });
    assert.deepEqual(await messages(['--since', '2h', '--until', '30m'], ago(180) + ago(60) + ago(1)), ['60']);
  });
});

describe('a wrong command line ends with code 2 and names the cause', { concurrency: 2 }, () => {
  const cases = [
    [['--level', 'eror'], /Did you mean "error"/],
    [['--since', '10'], /--since: "10" is not a time/],
    [['--until', '2024-02-30'], /not a time/],
    [['--since', '1m', '--until', '1h'], /later than/],
    [['--where', 'status=>500'], /not a test/],
    [['--where', 'a=1 && b=2'], /Repeat --where/],
    [['--grep', '('], /--grep: Invalid regular expression/],
    [['--format', 'jsn'], /Did you mean "json"/],
    [['--format', '{mesage}'], /Did you mean "\{message\}"/],
    [['--summary', '--follow'], /cannot be used with/],
  ];
  for (const [args, cause] of cases) {
    test(args.join(' '), async () => {
      const { code, stdout, stderr } = await view(args, LOG);
      assert.deepEqual([code, stdout], [2, '']);
      assert.match(stderr, cause);
    });
  }
});
