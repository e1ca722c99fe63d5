import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { findProgram, needing, serverDirectory } from './programs.mjs';

export const needsOpenssl = needing(findProgram('openssl'), 'openssl');

let made;

/** An authority, and what it signed for localhost and 127.0.0.1, good for a server or a client: as files and as text. */
export function certificates() {
  if (made !== undefined) return made;
  const directory = serverDirectory();
  const [caFile, certFile, keyFile] = ['ca.pem', 'leaf.crt', 'leaf.key'].map((name) => join(directory, name));
  const request = (args) =>
    execFileSync('openssl', `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 ${args}`.split(' '), {
      cwd: directory,
      stdio: 'pipe',
    });
  request('-subj /CN=authority -keyout ca.key -out ca.pem');
  request(
    '-subj /CN=localhost -keyout leaf.key -out leaf.crt -CA ca.pem -CAkey ca.key ' +
      '-addext basicConstraints=CA:FALSE -addext subjectAltName=DNS:localhost,IP:127.0.0.1',
  );
  const [ca, cert, key] = [caFile, certFile, keyFile].map((file) => readFileSync(file, 'utf8'));
  made = { directory, caFile, certFile, keyFile, ca, cert, key };
  return made;
}
