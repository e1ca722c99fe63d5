import { spawn } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { findProgram } from '../../test/support/servers/programs.mjs';
import { until } from '../../test/support/until.mjs';

/** Stands in for a test: what the helpers start ends with this process. */
export const untilExit = { after: (stop) => process.on('exit', () => void stop()) };

/** An rsyslog that takes TCP on loopback and writes each message to `out`, by one of its templates. */
export async function startRsyslog(directory, out, { parsesJson }) {
  const [config, portFile] = ['rsyslog.conf', 'port'].map((name) => join(directory, name));
  writeFileSync(
    config,
    `global(workDirectory="${directory}" processInternalMessages="on")
     module(load="imptcp")
     ${parsesJson ? 'module(load="mmjsonparse")' : ''}
     template(name="json" type="string" string="%$!%\\n")
     input(type="imptcp" address="127.0.0.1" port="0" listenPortFileName="${portFile}" ruleset="collect")
     ruleset(name="collect") {
       ${parsesJson ? 'action(type="mmjsonparse" cookie="" useRawMsg="on") set $!sender = $fromhost-ip;' : ''}
       action(type="omfile" file="${out}" template="${parsesJson ? 'json' : 'RSYSLOG_FileFormat'}" ioBufferSize="64k")
     }`,
  );
  const child = spawn(findProgram('rsyslogd'), ['-n', '-f', config, '-i', join(directory, 'pid')], { stdio: 'ignore' });
  untilExit.after(() => child.kill('SIGKILL'));
  const port = await until(() => existsSync(portFile) && Number(readFileSync(portFile, 'utf8')), 'rsyslog');
  return { pid: child.pid, url: `tcp://127.0.0.1:${port}`, stop: () => child.kill('SIGKILL') };
}
