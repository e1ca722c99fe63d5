import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { codeOf, messageOf } from '../../support/problem.js';
import {
  about,
  flag,
  type Infer,
  leaf,
  list,
  nonEmptyText,
  object,
  refined,
  text,
  union,
} from '../../support/schema.js';

const pem = leaf<string | Uint8Array>(
  'PEM text, or the path of a file',
  (value) => (typeof value === 'string' && value !== '') || ArrayBuffer.isView(value),
  { type: 'string', minLength: 1 },
);

export const tlsSchema = refined(
  object({
    ca: about(
      "Authorities to trust in place of Node's: PEM text, files, or directories of *.pem.",
      union(pem, list(pem)),
    ),
    cert: about('A client certificate: PEM text or a file.', pem),
    key: about('Its private key: PEM text or a file.', pem),
    passphrase: text,
    servername: about("The name to expect in the server's certificate. Default: the URL's host.", nonEmptyText),
    rejectUnauthorized: about("False accepts any server's certificate.", flag),
  }),
  ({ cert, key }) => ((cert === undefined) === (key === undefined) ? undefined : 'needs both "cert" and "key".'),
);
export type TlsOptions = Infer<typeof tlsSchema>;

/** Options for `tls.connect`, with every file read. */
export interface TlsMaterial {
  ca?: string[];
  cert?: string;
  key?: string;
  passphrase?: string;
  servername?: string;
  rejectUnauthorized?: boolean;
}

const isPem = (content: string): boolean => content.includes('-----BEGIN ');

function readPem(source: string | Uint8Array, option: string): string {
  const given = typeof source === 'string' ? source : Buffer.from(source).toString();
  if (isPem(given)) return given;
  // What is neither PEM nor a path may be a mangled key.
  const subject = option === 'key' || given.length > 255 ? `tls.${option}` : `tls.${option} (${given})`;
  let content: string;
  try {
    const files = statSync(given).isDirectory()
      ? readdirSync(given).flatMap((name) => (name.endsWith('.pem') ? join(given, name) : []))
      : [given];
    content = files.map((file) => readFileSync(file, 'utf8')).join('\n');
  } catch (error) {
    throw new Error(`${subject} is neither PEM text nor a readable file: ${codeOf(error)}`);
  }
  if (!isPem(content)) throw new Error(`${subject} holds nothing in PEM form`);
  return content;
}

/** Throws if a file cannot be read, or a key does not fit its certificate. */
export function readTls({ ca, cert, key, passphrase, servername, rejectUnauthorized }: TlsOptions = {}): TlsMaterial {
  const material: TlsMaterial = {};
  if (ca !== undefined) material.ca = [ca].flat().map((each) => readPem(each, 'ca'));
  if (passphrase !== undefined) material.passphrase = passphrase;
  if (servername !== undefined) material.servername = servername;
  if (rejectUnauthorized !== undefined) material.rejectUnauthorized = rejectUnauthorized;
  if (cert === undefined || key === undefined) return material;
  material.cert = readPem(cert, 'cert');
  material.key = readPem(key, 'key');
  try {
    process.getBuiltinModule('node:tls').createSecureContext(material);
  } catch (error) {
    throw new Error(`tls.cert and tls.key cannot be used: ${messageOf(error)}`);
  }
  return material;
}
