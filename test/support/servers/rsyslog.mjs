import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { certificates } from './certificates.mjs';
import { findProgram, freePort, needing, serverDirectory, startProgram } from './programs.mjs';

const hasTls = () =>
  ['', ...readdirSync('/usr/lib')].some((platform) => existsSync(join('/usr/lib', platform, 'rsyslog/lmnsd_gtls.so')));

export const needsRsyslog = needing(findProgram('rsyslogd') && hasTls(), 'rsyslog rsyslog-gnutls openssl');

const PROPERTIES = `inputname protocol-version syslogfacility-text syslogseverity-text hostname app-name procid msgid
  msg`.split(/\s+/);

function isListening(port) {
  return new Promise((resolve) => {
    const socket = connect(port, '127.0.0.1', () => socket.end(() => resolve(true)));
    socket.on('error', () => resolve(false));
  });
}

/**
 * An rsyslog of the test's own, on loopback and a socket in its own directory. `messages()` is what it has parsed, with
 * the structured data under `data`. `actions` is more config, to forward what it receives.
 */
export async function startRsyslog(t, { actions = '' } = {}) {
  const directory = serverDirectory();
  const [config, parsed, socket] = ['rsyslog.conf', 'parsed.json', 'log.sock'].map((name) => join(directory, name));
  const [udp, tcp, tls] = [await freePort(), await freePort(), await freePort()];
  const { caFile, certFile, keyFile } = certificates();
  writeFileSync(parsed, '');
  writeFileSync(
    config,
    `global(workDirectory="${directory}" parser.escapeControlCharactersOnReceive="off"
       defaultNetstreamDriverCAFile="${caFile}" defaultNetstreamDriverCertFile="${certFile}"
       defaultNetstreamDriverKeyFile="${keyFile}")
     module(load="imuxsock" sysSock.use="off")
     module(load="imudp")
     module(load="imptcp")
     module(load="imtcp" streamDriver.name="gtls" streamDriver.mode="1" streamDriver.authMode="anon")
     module(load="mmpstrucdata")
     input(type="imuxsock" socket="${socket}" useSpecialParser="off" parseHostname="on" ignoreTimestamp="off")
     input(type="imuxsock" socket="${socket}.plain")
     input(type="imudp" address="127.0.0.1" port="${udp}")
     input(type="imptcp" address="127.0.0.1" port="${tcp}")
     input(type="imtcp" address="127.0.0.1" port="${tls}")
     template(name="parsed" type="list") {
       constant(value="{")
       ${PROPERTIES.map((name) => `property(name="${name}" format="jsonf") constant(value=",")`).join('\n')}
       property(name="timereported" dateFormat="rfc3339" format="jsonf") constant(value=",")
       property(name="$!rfc5424-sd" outname="data" format="jsonf")
       constant(value="}\\n")
     }
     if $inputname == "rsyslogd" then stop
     action(type="mmpstrucdata" sd_name.lowercase="off")
     action(type="omfile" file="${parsed}" template="parsed")
     ${actions}`,
  );
  const program = startProgram(t, 'rsyslogd', ['-n', '-f', config, '-i', join(directory, 'pid')]);
  await program.until(async () => existsSync(socket) && (await isListening(tcp)) && (await isListening(tls)));
  const messages = () =>
    readFileSync(parsed, 'utf8')
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line))
      .map((message) => ({ ...message, data: message.data ? JSON.parse(message.data) : undefined }));
  return {
    urls: {
      udp: `udp://127.0.0.1:${udp}`,
      tcp: `tcp://127.0.0.1:${tcp}`,
      tls: `tls://127.0.0.1:${tls}`,
      unixgram: `unixgram://${socket}`,
      /** Parsed as the system's own socket is. */
      plainUnixgram: `unixgram://${socket}.plain`,
    },
    messages,
    until: program.until,
  };
}
