// Sets what arrived against what was logged and what was promised. Each function returns a table's rows, and faults.
import { median } from '../harness/statistics.mjs';

const ADAPTIVE_WINDOW = 100;
const MEMORY_GROWTH = 1.15;
const DESCRIPTOR_GROWTH = 3;
/** Samples come once a second. Until then threads are still starting, and caches and heaps filling. */
const WARM_UP_SAMPLES = 60;

const number = (value) => value.toLocaleString('en-US');
const sum = (items, figure) => items.reduce((total, item) => total + item[figure], 0);

/** Milliseconds of lines that a kill may take. A remote output promises nothing for what it has not yet spooled. */
function windowAtKill({ delivery }, output) {
  if (output.type === 'socket') return Infinity;
  return delivery === 'adaptive' ? ADAPTIVE_WINDOW : undefined;
}

function account(life, output, ledger) {
  const { arrived, repeats, gaps, tail, firstMissing } = ledger.balance(life.id, life.logged);
  const { failed = 0, dropped = 0 } = life.stats?.[output.id] ?? {};
  const allowed = life.killedBy === undefined ? undefined : windowAtKill(life.role, output);
  const window = life.killedBy === undefined || tail === 0 ? 0 : life.timeFrom(life.logged - tail);
  const atKill = window <= allowed ? tail : 0;
  const unexplained = gaps + tail - atKill - failed - dropped;
  // A journal's or a spool's last batch may be sent again, but not to a file that has one writer.
  const mayRepeat =
    life.role.isKilled && (output.type === 'socket' || (life.role.delivery === 'durable' && output.id === 'shared'));
  const where = `${life.id} to ${output.id}`;
  const faults = [];
  if (unexplained !== 0) {
    const missing = `${gaps} in gaps and ${tail} at the end (${window} ms), the first being ${firstMissing} of ${life.logged}`;
    faults.push(`${where}: ${failed + dropped} lines counted as lost, but missing are ${missing}`);
  }
  if (repeats > 0 && !mayRepeat) faults.push(`${where}: ${repeats} lines repeated`);
  return { logged: life.logged, arrived, counted: failed + dropped, atKill, window, repeats, unexplained, faults };
}

export function judgeLines(roles, lives, ledgers) {
  const rows = [
    ['', 'to', 'logged', 'arrived', 'counted as lost', 'lost at kills', 'at most ms', 'repeats', 'unexplained'],
  ];
  const faults = [];
  for (const role of roles) {
    for (const output of role.outputs) {
      const accounts = lives
        .filter((life) => life.role === role)
        .map((life) => account(life, output, ledgers[output.id]));
      const total = (figure) => number(sum(accounts, figure));
      const longest = number(Math.max(...accounts.map(({ window }) => window)));
      const totals = ['logged', 'arrived', 'counted', 'atKill'].map(total);
      rows.push([role.name, output.id, ...totals, longest, total('repeats'), total('unexplained')]);
      faults.push(...accounts.flatMap((account) => account.faults));
    }
  }
  return { rows, faults };
}

/** Compression frees space, so a disk can run full several times while it is being held full. Each time is reported. */
const timesFull = ({ problems }, id) =>
  problems.filter(({ output, message }) => output === id && message.includes('cannot write')).length;

/** A kill or a disk that runs full can cut one write short; nothing else may. */
export function judgeTornLines(lives, ledgers) {
  const rows = [['', 'archives', 'torn lines', 'kills and full disks']];
  const faults = [];
  for (const [id, { archives, torn, lastTorn }] of Object.entries(ledgers)) {
    const writers = lives.filter(({ role }) => role.outputs.some((output) => output.id === id));
    const causes = writers.reduce((total, life) => total + (life.killedBy ? 1 : timesFull(life, id)), 0);
    rows.push([id, number(archives), number(torn), number(causes)]);
    if (torn > causes) faults.push(`${id}: ${torn} torn lines, such as ${lastTorn.slice(0, 300)}`);
  }
  return { rows, faults };
}

/** Compares the last quarter of each long life with its second, if the first was enough to warm up. */
export function judgeGrowth(lives) {
  const rows = [['', 'resident MB', 'heap MB', 'descriptors']];
  const faults = [];
  for (const { id, samples } of lives.filter(({ role, samples }) => !role.isKilled && samples.length >= 4)) {
    const quarter = Math.floor(samples.length / 4);
    const ends = (figure) =>
      [samples.slice(quarter, 2 * quarter), samples.slice(-quarter)].map((part) =>
        median(part.map((sample) => sample[figure])),
      );
    const [rss, heap, descriptors] = ['rss', 'heap', 'descriptors'].map(ends);
    const megabytes = (pair) => pair.map((bytes) => (bytes / 1e6).toFixed(1)).join(' → ');
    rows.push([id, megabytes(rss), megabytes(heap), descriptors.join(' → ')]);
    if (quarter < WARM_UP_SAMPLES) continue;
    if ([rss, heap].some(([early, late]) => late > early * MEMORY_GROWTH)) faults.push(`${id}: memory grew`);
    if (descriptors[1] > descriptors[0] + DESCRIPTOR_GROWTH) faults.push(`${id}: descriptors grew`);
  }
  return { rows, faults };
}

/** Trouble is expected of the socket and the small disk only. */
export function judgeConduct(lives) {
  const counts = new Map();
  const faults = [];
  for (const { id, role, end, killedBy, stderr, problems } of lives) {
    if (end !== (killedBy ?? 0)) faults.push(`${id} ended with ${end}`);
    if (stderr !== '') faults.push(`${id} wrote to stderr: ${stderr}`);
    for (const { message, output } of problems) {
      const kind = message
        .replace(/\/[^\s'"]+/g, '…')
        .replace(/\d+(\.\d+)*/g, 'N')
        .slice(0, 130);
      if (!counts.has(kind) && output !== 'socket' && !role.isOnSmallDisk) faults.push(`${id} reported: ${message}`);
      counts.set(kind, (counts.get(kind) ?? 0) + 1);
    }
  }
  return { rows: [['', 'times'], ...[...counts].map(([kind, count]) => [kind, number(count)])], faults };
}
