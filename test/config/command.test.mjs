import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { describe, it } from 'node:test';
import { parseConfig, readConfig } from 'lastline/config';
import { lastline, scratchDirectory } from './support/command.mjs';
import { example, examplePath, logging, seelog } from './support/reading.mjs';

const EXAMPLES = readdirSync(examplePath(''));

function run(args, files = {}) {
  const cwd = scratchDirectory({ ...Object.fromEntries(EXAMPLES.map((name) => [name, example(name)])), ...files });
  return lastline(args.split(' '), { cwd }).then((result) => ({ ...result, cwd }));
}

describe('lastline check', () => {
  it('prints the routing tree with a sample for each output', async () => {
    const { code, stdout, stderr } = await run('check lastline.yaml');
    assert.deepEqual([code, stderr], [0, '']);
    assert.equal(
      stdout.replace(/\d{4}-[\d:.TZ+-]+/g, 'TIME'),
      `lastline.yaml: valid, read as lastline (YAML).
root: info and above
logger shop.db: debug and above
calls from file */billing/*: trace and above
├─ console stdout [screen]
│  > time=TIME level=info msg="order paid" service="café" order=7
├─ file logs/app.log: rotates: size 100MB, keep 14
│  > {"level":"info","time":"TIME","msg":"order paid","service":"café","order":7}
└─ group: error and above
   ├─ file logs/errors.log [file-2]
   │  > TIME ERROR order paid service="café" order=7
   └─ console stderr: loggers shop.db
      > TIME ERROR order paid service="café" order=7
`,
    );
  });

  it('names the dialect and any other that is possible, opens nothing and shows no password', async () => {
    const { code, stdout, stderr, cwd } = await run(`check ${EXAMPLES.join(' ')}`);
    assert.deepEqual([code, stderr], [0, '']);
    assert.match(stdout, /^seelog\.xml: valid, read as seelog \(XML\)\.$/m);
    assert.match(stdout, /^log4go\.xml: valid, read as log4go \(XML\)\. It could also be log4go-jeanphorn or timber/m);
    assert.match(stdout, /smtp smtp:\/\/mail\.example\.test:587/);
    assert.doesNotMatch(stdout, /s3cret/);
    assert.deepEqual(readdirSync(cwd), EXAMPLES);
  });

  it("shows each of a cluster's servers, without its password", async () => {
    const text = 'outputs: [{ type: nats, url: ["nats://u:hunter2@n1.example.test", "nats://n2.example.test"] }]';
    const { stdout } = await run('check a.yaml', { 'a.yaml': text });
    assert.ok(stdout.includes('─ nats nats://n1.example.test, nats://n2.example.test\n'), stdout);
  });

  it('hides secrets among the fields, and control characters', async () => {
    const text = 'fields: { dbPassword: hunter2, db: "pg://u:hunter2@h" }\noutputs: [{ type: file, path: "a\\eb" }]';
    const { stdout } = await run('check a.yaml', { 'a.yaml': text });
    assert.match(stdout, /a\\x1bb[\s\S]*"dbPassword":"\*\*\*"/);
    assert.doesNotMatch(stdout, /hunter2/);
  });

  it('goes through every file, and exits 1 if any has an error', async () => {
    const files = { 'bad.xml': seelog('<consol/>'), 'odd.xml': logging('console', {}, { enabled: 'no' }) };
    const { code, stdout, stderr } = await run('check bad.xml gone.xml odd.xml', files);
    assert.equal(code, 1);
    assert.match(
      stderr,
      /^bad\.xml:1:43: .*Did you mean "console".*\ngone\.xml: .*cannot be read.*\nodd\.xml:1:18: warning: /,
    );
    assert.match(stdout, /^odd\.xml: valid/m);
  });

  it("takes the names of the application's outputs and verbs", async () => {
    const files = { 'a.xml': seelog('<custom name="pager"/>', '<format id="f" format="%Pid %Msg"/>') };
    assert.equal((await run('check a.xml', files)).code, 1);
    assert.match((await run('check a.xml --output pager --verb Pid', files)).stdout, /> <Pid> order paid/);
  });

  it('explains where a record goes, and what stops it', async () => {
    const explain = async (flags) => (await run(`check lastline.yaml --explain ${flags}`)).stdout;
    assert.match(await explain('debug'), /goes to no output\.\nIts logger stops it: level passes info and above\.\n$/);
    const named = await explain('debug --name shop.db.pool');
    assert.match(
      named,
      /goes to 2 of 4 outputs\.\nIts logger lets it through: loggers\["shop\.db"\] passes debug and above/,
    );
    assert.match(named, /^yes {2}file logs\/app\.log\n +> \{"level":"debug".*"logger":"shop\.db\.pool"/m);
    assert.match(named, /^no {3}file logs\/errors\.log.*: outputs\[2\]\.level passes error and above$/m);
    assert.match(
      await explain('trace --file src/billing/tax.ts'),
      /lets it through: callers\[0\] passes trace and above/,
    );
    assert.match(await explain('error'), /^no {3}console stderr.*names leaves this logger out$/m);
  });

  it('exits 2 for a wrong command line', async () => {
    for (const flags of ['--explain loud', '--name db', '--dialect log4j']) {
      assert.equal((await run(`check lastline.yaml ${flags}`)).code, 2, flags);
    }
  });
});

describe('lastline convert', () => {
  for (const name of EXAMPLES) {
    it(`gives YAML that loads as ${name} does`, async () => {
      const { code, stdout } = await run(`convert ${name}`);
      assert.equal(code, 0);
      assert.deepEqual(parseConfig(stdout), readConfig(examplePath(name)));
    });
  }

  it('keeps variables as variables, and text as text', async () => {
    assert.match((await run('convert lastline.json')).stdout, /^level: \$\{SHOP_LEVEL:-info\}$/m);
    const text = seelog('<file path="${HOME}/$${a}.log"/><custom name="pager" data-team="007"/>');
    const { stdout } = await run('convert a.xml --output pager', { 'a.xml': text });
    const made = [];
    const pager = (options) => ({ write: made.push(options) && (() => {}) });
    assert.equal(parseConfig(stdout, { outputs: { pager } }).outputs[0].path, '${HOME}/$${a}.log');
    assert.deepEqual(made, [{ team: '007' }]);
  });

  it('prints only the errors of a bad file', async () => {
    const { code, stdout, stderr } = await run('convert a.xml', { 'a.xml': seelog('<file/>') });
    assert.deepEqual([code, stdout], [1, '']);
    assert.match(stderr, /^a\.xml:1:43: <file> needs/);
  });
});
