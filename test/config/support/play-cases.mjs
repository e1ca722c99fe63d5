// Plays the cases in the file that is its first argument, each in a new directory, and saves what each left behind.
// Its stdout and stderr are files beside that one.
import { mkdirSync, readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createLogger } from 'lastline';
import { readConfig } from 'lastline/config';

const [casesFile] = process.argv.slice(2);
const home = dirname(casesFile);
const realNow = Date.now;
const streamsRead = { stdout: 0, stderr: 0 };

function newOutput(stream) {
  const bytes = readFileSync(join(home, stream));
  const text = bytes.toString('utf8', streamsRead[stream]);
  streamsRead[stream] = bytes.length;
  return text;
}

const filesHere = () => readdirSync('.', { recursive: true }).filter((path) => statSync(path).isFile());

/** The system stamps a file with the real time, which is years after any in the cases. */
function stampNewWrites(time) {
  for (const path of filesHere()) {
    if (statSync(path).mtimeMs > realNow() - 3_600_000) utimesSync(path, new Date(time), new Date(time));
  }
}

async function play({
  path,
  dialect,
  appDirectory = process.cwd(),
  start,
  tz = 'UTC',
  before = {},
  beforeTime = start,
  calls,
}) {
  process.env.TZ = tz;
  let now = start && Date.parse(start);
  Date.now = () => now ?? realNow();
  for (const [name, content] of Object.entries(before)) {
    mkdirSync(dirname(name), { recursive: true });
    writeFileSync(name, content);
  }
  if (beforeTime) stampNewWrites(beforeTime);

  const problems = [];
  const onError = ({ message }) => problems.push(message);
  const log = createLogger({ ...readConfig(path, { dialect, onWarning() {} }), onError });
  for (const { level, message, time, category, source } of calls) {
    if (time) {
      await log.flush();
      stampNewWrites(now);
      now = Date.parse(time);
    }
    const logger = category ? log.named(category) : log;
    if (source)
      logger.emit({ level, message, source: { ...source, file: source.file.replace('/srv/shop', appDirectory) } });
    else logger[level === 'warning' ? 'warn' : level](message);
  }
  await log.close();
  return problems;
}

const results = [];
for (const [index, given] of JSON.parse(readFileSync(casesFile, 'utf8')).entries()) {
  const directory = join(home, `run-${index}`);
  mkdirSync(directory);
  process.chdir(directory);
  const problems = await play(given).catch((error) => [error.stack]);
  const files = Object.fromEntries(filesHere().map((path) => [path, readFileSync(path, 'base64')]));
  results.push({ stdout: newOutput('stdout'), stderr: newOutput('stderr'), files, problems });
}
writeFileSync(join(home, 'results.json'), JSON.stringify(results));
