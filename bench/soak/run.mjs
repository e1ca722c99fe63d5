// Several processes log through rotation, compression, reloads, a flapping receiver, a full disk and random kills.
// Then every line is accounted for. See ../README.md.
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { table } from '../harness/table.mjs';
import { Ledger } from './ledger.mjs';
import { Life } from './life.mjs';
import { seeded } from './random.mjs';
import { Receiver } from './receiver.mjs';
import { enterOwnNamespace, smallDisk } from './small-disk.mjs';
import { judgeConduct, judgeGrowth, judgeLines, judgeTornLines } from './verdict.mjs';

const { values } = parseArgs({
  options: {
    minutes: { type: 'string', default: '10' },
    seed: { type: 'string', default: '1' },
    markdown: { type: 'boolean' },
  },
});
const [minutes, seed] = [Number(values.minutes), Number(values.seed)];
if (!(minutes > 0 && Number.isInteger(seed))) {
  console.error('Usage: npm run soak -- [--minutes N] [--seed N] [--markdown]');
  process.exit(2);
}
enterOwnNamespace();

const root = mkdtempSync(join(tmpdir(), 'lastline-soak-'));
const between = seeded(seed);
const lives = [];
mkdirSync(join(root, 'small-disk'));
const disk = smallDisk(join(root, 'small-disk'), () => lives.filter(({ role }) => role.isOnSmallDisk));
const folders = {
  shared: join(root, 'shared'),
  own: join(root, 'own'),
  'full-adaptive': join(root, 'small-disk', 'adaptive'),
  'full-durable': join(root, 'small-disk', 'durable'),
};
for (const folder of Object.values(folders)) mkdirSync(folder);
const ledgers = Object.fromEntries([...Object.keys(folders), 'socket'].map((id) => [id, new Ledger()]));
const receiver = new Receiver(ledgers.socket);
await receiver.up();

const file = (id, isSteady = false) => ({ id, type: 'file', path: join(folders[id], 'app.log'), isSteady });
const socket = (name) => ({
  id: 'socket',
  type: 'socket',
  url: `tcp://127.0.0.1:${receiver.port}`,
  spool: join(root, `spool-${name}`),
});

// The steady writers show whether anything grows. Those on the small disk live on too, as a kill would take their counts.
const ROLES = [
  { name: 'steady-adaptive', delivery: 'adaptive', outputs: [file('shared'), socket('steady')] },
  { name: 'steady-durable', delivery: 'durable', outputs: [file('shared')] },
  { name: 'killed-adaptive', delivery: 'adaptive', isKilled: true, outputs: [file('shared'), socket('killed')] },
  { name: 'killed-sync', delivery: 'sync', isKilled: true, outputs: [file('shared')] },
  { name: 'killed-durable', delivery: 'durable', isKilled: true, outputs: [file('shared'), file('own')] },
  { name: 'cramped-adaptive', delivery: 'adaptive', isOnSmallDisk: true, outputs: [file('full-adaptive', true)] },
  { name: 'cramped-durable', delivery: 'durable', isOnSmallDisk: true, outputs: [file('full-durable', true)] },
];

const over = AbortSignal.timeout(Math.ceil(minutes * 60_000));
const events = { kills: 0, outages: 0, fills: 0 };

/** Whether the soak is still on after a pause of random length. */
const pause = (least, most) => sleep(between(least, most), true, { signal: over }).catch(() => false);

function begin(role) {
  lives.push(new Life(role, lives.length + 1, between(1, 1e9)));
  return lives.at(-1);
}

/** One life in four is cut short early, while it is recovering what the last one left. */
async function killAgainAndAgain(role) {
  let life = begin(role);
  while (await (between(0, 3) === 0 ? pause(50, 500) : pause(500, 10_000))) {
    await life.kill(between(0, 3) === 0 ? 'SIGTERM' : 'SIGKILL');
    events.kills++;
    life = begin(role);
  }
}

async function flap() {
  while (await pause(2000, 12_000)) {
    await receiver.down();
    events.outages++;
    await pause(100, 5000);
    await receiver.up();
  }
}

async function fillAndFree() {
  while (disk !== undefined && (await pause(5000, 15_000))) {
    disk.fill();
    events.fills++;
    await pause(1000, 6000);
    disk.free();
  }
}

async function collectArchives() {
  while (await pause(500, 500)) for (const [id, folder] of Object.entries(folders)) ledgers[id].takeArchives(folder);
}

function report(title, { rows, faults }, textColumns = 1) {
  console.log(`\n${values.markdown ? '### ' : ''}${title}\n\n${table(rows, { ...values, textColumns })}`);
  return faults;
}

console.log(
  `Soaking for ${minutes} min with seed ${seed}, on Node ${process.version}. Full disk: ${disk?.kind ?? 'not tested here'}.`,
);
for (const role of ROLES) if (!role.isKilled) begin(role);
await Promise.all([
  ...ROLES.filter((role) => role.isKilled).map(killAgainAndAgain),
  flap(),
  fillAndFree(),
  collectArchives(),
]);
await Promise.all(lives.map((life) => life.stop()));
await receiver.down();

const reloads = lives.reduce((total, life) => total + life.reloads, 0);
console.log(
  `${events.kills} kills, ${reloads} reloads, ${events.outages} outages of the receiver, ${events.fills} full disks.`,
);
for (const [id, folder] of Object.entries(folders)) {
  const others = ledgers[id].takeRest(folder);
  if (others.length > 0) console.log(`Left beside ${id}: ${others.join(', ')}`);
}
const faults = [
  ...report('Lines', judgeLines(ROLES, lives, ledgers), 2),
  ...report('Destinations', judgeTornLines(lives, ledgers)),
  ...report('Growth, from the second quarter of the run to the last', judgeGrowth(lives)),
  ...report('Reported through onError', judgeConduct(lives)),
];
disk?.remove();
if (faults.length === 0) {
  rmSync(root, { recursive: true });
  console.log(`\nEvery line is accounted for${minutes < 5 ? '' : ', and memory and descriptors are flat'}.`);
} else {
  console.log(`\n${faults.map((fault) => `FAILED: ${fault}`).join('\n')}\nWhat is left of the files is in ${root}`);
  process.exitCode = 1;
}
