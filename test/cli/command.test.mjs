import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, existsSync, openSync, readFileSync } from 'node:fs';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';

const CLI = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));
const run = (args, options) =>
  spawnSync(process.execPath, [CLI, ...args], { encoding: 'utf8', timeout: 60_000, ...options });

test('--version prints the version of the package', () => {
  const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
  const { status, stdout } = run(['--version']);
  assert.deepEqual([status, stdout], [0, `${version}\n`]);
});

test('the command and each command in it have help with examples', () => {
  const { status, stdout } = run(['--help']);
  assert.equal(status, 0);
  assert.match(stdout, /Examples:.*Exit codes:/s);
  const commands = [...stdout.matchAll(/^ {2}(\w+) \[options\]/gm)].map(([, name]) => name);
  assert.ok(commands.includes('collect'));
  for (const name of commands)
    assert.match(run([name, '--help']).stdout, new RegExp(`Examples:.*lastline ${name}`, 's'));
});

for (const [line, complaint] of [
  ['', /Usage: lastline/],
  ['colect', /unknown command 'colect'.*Did you mean collect/s],
  ['collect --lisen x', /unknown option '--lisen'.*Did you mean --listen/s],
  ['collect', /needs --listen or --from/],
  ['collect --listen tpc://:0', /Did you mean "tcp"/],
  ['collect --listen tcp://localhost', /Expected tcp:\/\/HOST:PORT/],
  ['collect --listen tcp://:0 --out a --config b', /cannot be used with/],
  ['collect --listen tcp://:0 --format jsno', /Did you mean "json"/],
  ['collect --listen tcp://:0 --max-frame big', /Expected a size/],
  ['collect --listen tcp://:0 --allow 10.0.0.0/33', /neither an IP address nor a range/],
  ['collect --listen tcp://:0 --tls-client-ca ca.pem', /need a tls:\/\/ or https:\/\/ listener/],
  ['collect --listen tls://:0', /need --tls-cert and --tls-key/],
  ['collect --listen http://:0 --token=', /the token is empty/],
  ['collect --from nats://me:secret@', /^lastline: --from expects nats:\/\/HOST:PORT\/STREAM, or \S+\n$/],
]) {
  test(`"lastline ${line}" ends with 2 and says why`, () => {
    const { status, stdout, stderr } = run(line.split(' ').filter(Boolean));
    assert.match(stderr, complaint);
    assert.deepEqual([status, stdout], [2, '']);
  });
}

test('work that fails ends with 1, in one line', () => {
  const { status, stderr } = run(['collect', '--listen', 'tcp://:0', '--out', `${CLI}/all.log`]);
  assert.match(stderr, /^lastline: Cannot open .*\n$/);
  assert.equal(status, 1);
});

test('a closed pipe is no failure', async () => {
  const child = spawn(process.execPath, [CLI, '--help']);
  child.stdout.destroy();
  const [stderr, [code]] = await Promise.all([child.stderr.toArray(), once(child, 'close')]);
  assert.deepEqual([code, stderr], [0, []]);
});

test('a full disk is one', { skip: !existsSync('/dev/full') }, (t) => {
  const full = openSync('/dev/full', 'w');
  t.after(() => closeSync(full));
  const { status, stderr } = run(['--help'], { stdio: ['ignore', full, 'pipe'] });
  assert.match(stderr, /^lastline: .*ENOSPC/);
  assert.equal(status, 1);
});
