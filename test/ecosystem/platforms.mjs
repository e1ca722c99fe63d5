// Runs the package on other runtimes, in Chromium, in Next.js and from a git URL. It fetches them from npm, so it is no
// part of `npm test`. For some only: `npm run platforms -- bun node@24`.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { dirname, join } from 'node:path';
import { before, describe, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { freePort } from '../support/servers/programs.mjs';
import { withEsbuild, withWebpack } from './support/bundlers.mjs';
import { assertInstalled, copyOfSources, npm, pack, projectWith } from './support/install.mjs';
import { assertPage } from './support/page.mjs';
import { ENVIRONMENT, FIXTURES, lendPackages, node, project, scratch, succeed } from './support/project.mjs';
import { application, DURABLE_SCENARIOS, SCENARIOS, UNBUNDLED_SCENARIOS } from './support/scenarios.mjs';
import { listen, send } from './support/traffic.mjs';

const filters = process.argv.slice(2);
function platform(name, define) {
  if (filters.length === 0 || filters.some((filter) => name.includes(filter))) describe(name, define);
}

function lazily(make) {
  let made;
  return () => (made ??= make());
}

const tarball = lazily(pack);
const installed = lazily(async () => projectWith(await tarball(), 'koffi'));
Object.assign(ENVIRONMENT, { DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1', NEXT_TELEMETRY_DISABLED: '1' });

const NODE = { evaluate: ['node', '-p'], flags: [] };
const DENO_DIFFERENCES = {
  async 'reports a stall while it lasts'(app) {
    const { status, stderr } = await app.attempt(['stall']);
    assert.match(stderr, /"level":"fatal".*"blockedFor"/);
    assert.equal(status, 'SIGKILL');
  },
};
const RUNTIMES = {
  'node@20': NODE,
  'node@22': NODE,
  'node@24': NODE,
  'node@26': NODE,
  bun: { evaluate: ['bun', '-p'], flags: ['--no-install'] },
  deno: { evaluate: ['deno', 'eval', '-p'], flags: ['run', '--allow-all'], differences: DENO_DIFFERENCES },
};

for (const [name, { evaluate, flags, differences }] of Object.entries(RUNTIMES)) {
  platform(name, () => {
    let runtime;
    let cwd;
    before(async () => {
      const { stdout } = await npm(
        ['exec', '--yes', `--package=${name}`, '--', ...evaluate, 'process.execPath'],
        scratch(),
      );
      runtime = stdout.trim();
      cwd = await installed();
    });
    for (const [title, check] of Object.entries({
      ...SCENARIOS,
      ...DURABLE_SCENARIOS,
      ...UNBUNDLED_SCENARIOS,
      ...differences,
    })) {
      test(title, () => check(application([runtime, ...flags, join(cwd, 'app.mjs')])));
    }
    test('runs the command', async (t) => {
      t.diagnostic((await succeed(runtime, ['--version'])).stdout.split('\n')[0]);
      writeFileSync(join(cwd, 'app.log'), '{"level":"warn","msg":"low stock"}\n');
      const args = [...flags, 'node_modules/lastline/dist/cli.js', 'view', 'app.log'];
      assert.match((await succeed(runtime, args, { cwd })).stdout, /low stock/);
    });
  });
}

// The module formats that bundlers.test.mjs leaves out, and an optional package beside the bundle.
const BUNDLES = {
  'esbuild, as CommonJS': (entry) => withEsbuild(entry, 'app.cjs', { platform: 'node' }),
  'webpack, as an ES module': (entry) =>
    withWebpack(entry, 'app.mjs', { target: 'node20', experiments: { outputModule: true }, output: { module: true } }),
};

for (const [name, make] of Object.entries(BUNDLES)) {
  platform(name, () => {
    let bundle;
    before(async () => {
      bundle = await make(join(project('app'), 'app.mjs'));
      lendPackages(dirname(bundle), ['koffi']);
    });
    for (const [title, check] of Object.entries({ ...SCENARIOS, ...DURABLE_SCENARIOS })) {
      test(title, () => check(application([process.execPath, bundle])));
    }
  });
}

platform('chromium', () => {
  const chromium = process.env.CHROMIUM ?? 'chromium';
  const quiet = ['gpu', 'quic', 'background-networking', 'component-update', 'sync'].map((what) => `--disable-${what}`);
  const flags = ['--headless', '--no-first-run', ...quiet, ...(process.getuid?.() === 0 ? ['--no-sandbox'] : [])];
  const bundlers = {
    esbuild: (entry) => withEsbuild(entry, 'page.js', { platform: 'browser', minify: true }),
    webpack: (entry) => withWebpack(entry, 'page.js', { target: 'web' }),
  };
  for (const [name, bundle] of Object.entries(bundlers)) {
    test(`a page from ${name} logs to the console`, async (t) => {
      t.diagnostic((await succeed(chromium, ['--version'])).stdout.trim());
      const script = readFileSync(await bundle(join(project('page'), 'page.mjs')));
      const server = createServer(({ url }, response) => {
        response.setHeader('content-type', url === '/' ? 'text/html' : 'text/javascript');
        response.end(url === '/' ? '<body><script src="/page.js"></script></body>' : script);
      });
      const url = `http://127.0.0.1:${await listen(t, server)}/`;
      assertPage((await succeed(chromium, [...flags, `--user-data-dir=${scratch()}`, '--dump-dom', url])).stdout);
    });
  }
});

platform('next', () => {
  test('a standalone build logs from a Node route, thread included, and from an edge route', async (t) => {
    const cwd = await projectWith(await tarball(), 'next', 'react', 'react-dom');
    t.diagnostic(`Next.js ${JSON.parse(readFileSync(join(cwd, 'node_modules/next/package.json'))).version}`);
    cpSync(join(FIXTURES, 'next'), cwd, { recursive: true });
    const built = await node(['node_modules/next/dist/bin/next', 'build'], { cwd, timeout: 1_200_000 });
    assert.doesNotMatch(built.stdout + built.stderr, /node_modules\/lastline/);

    const deployed = scratch();
    cpSync(join(cwd, '.next/standalone'), deployed, { recursive: true });
    const port = await freePort();
    const env = { ...ENVIRONMENT, HOSTNAME: '127.0.0.1', PORT: port, THREAD_LOG: join(deployed, 'thread.log') };
    const server = spawn(process.execPath, ['server.js'], { cwd: deployed, env, stdio: ['ignore', 'pipe', 'inherit'] });
    t.after(() => server.kill('SIGKILL'));
    let said = '';
    server.stdout.on('data', (text) => {
      said += text;
    });
    async function expectSaid(pattern) {
      for (const deadline = Date.now() + 60_000; !pattern.test(said) && Date.now() < deadline; ) await sleep(50);
      assert.match(said, pattern);
    }

    await expectSaid(/Ready/);
    assert.match((await send(port, { path: '/node' })).body, /"msg":"from the thread"/);
    await send(port, { path: '/edge' });
    await expectSaid(/"msg":"from node".*from the edge \{ user: 7 \}/s);
  });
});

platform('git', () => {
  test('an install from a git URL builds itself, and gives a working library and command', async () => {
    const cwd = await copyOfSources();
    const author = ['-c', 'user.name=test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false'];
    for (const args of [['init'], ['add', '.'], [...author, 'commit', '-m', 'Snapshot']])
      await succeed('git', args, { cwd });
    await assertInstalled(await projectWith(`git+${pathToFileURL(cwd)}`));
  });
});
