import type { OutputConfig } from '../../../logger/config-schema.js';
import { smtpShape } from '../../../outputs/remote/smtp/options.js';
import { pathText } from '../../../support/faults.js';
import { faultsOf, object } from '../../../support/schema.js';
import { leftOut, socketUrl } from '../sockets.js';
import type { Tag } from './tag.js';

const DEFAULT_SUBJECT = 'Diagnostic message from server: ';
const MAIL_ATTRIBUTES = ['senderaddress', 'sendername', 'hostname', 'username', 'password'];

/** A buffer makes one mail of all that it holds, and leaves nothing out. */
const MAIL_PER_FLUSH = { every: 0, records: 10_000 };

export function connection(tag: Tag): OutputConfig | undefined {
  const { diagnostics } = tag;
  tag.allow(['formatid', 'net', 'addr', 'reconnectonmsg', 'tls', 'insecureskipverify']);
  const [network, address] = [tag.required('net'), tag.required('addr')];
  const compat = tag.flag('reconnectonmsg') && { compat: { connectionPerRecord: true } };
  const usesTls = tag.flag('tls');
  const tls = usesTls && tag.flag('insecureskipverify') && { tls: { rejectUnauthorized: false } };

  const url = network && address && socketUrl(network, address, (at, cause) => diagnostics.warn(at, leftOut(cause)));
  if (url === undefined) return undefined;
  if (usesTls && !url.startsWith('tcp')) return diagnostics.warn(tag.at, leftOut('TLS needs a TCP network.'));
  return { type: 'socket', url: usesTls ? url.replace(/^tcp\d?/, 'tls') : url, ...tls, ...compat };
}

function serverUrl(host: string, port: number, user: string, password: string): string {
  const [safeUser, safePassword] = [user, password].map((text) => encodeURIComponent(text.toWellFormed()));
  const credentials = user === '' && password === '' ? '' : `${safeUser}:${safePassword}@`;
  return `smtp://${credentials}${/^[\da-f]*:[\da-f:]*$/i.test(host) ? `[${host}]` : host || 'localhost'}:${port}`;
}

export function mail(tag: Tag, isBuffered: boolean): OutputConfig | undefined {
  tag.allow(['formatid', ...MAIL_ATTRIBUTES, 'hostport', 'subject']);
  const [address, name, host, user, password] = MAIL_ATTRIBUTES.map((each) => tag.required(each)?.text);
  const port = tag.integer('hostport', Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY);

  const [to, ca]: string[][] = [[], []];
  const headers = new Map<string, string[]>();
  for (const child of tag.children(['recipient', 'header', 'cacertdirpath'])) {
    const textOf = (attribute: string): string => child.required(attribute)?.text ?? '';
    if (child.name === 'recipient') to.push(textOf('address').trim());
    else if (child.name === 'cacertdirpath') ca.push(textOf('path'));
    else if (headers.has(textOf('name'))) headers.get(textOf('name'))?.push(textOf('value'));
    else headers.set(textOf('name'), [textOf('value')]);
  }
  if (address === undefined || host === undefined || port === undefined) return undefined;
  if (to.length === 0) return tag.diagnostics.warn(tag.at, leftOut('<smtp> has no <recipient>.'));

  const options = {
    url: serverUrl(host.trim(), port, user ?? '', password ?? ''),
    from: { name, address: address.trim() },
    to,
    subject: (tag.optional('subject')?.text ?? DEFAULT_SUBJECT).replace(/[{}]/g, '$&$&'),
    ...(headers.size > 0 && { headers: Object.fromEntries(headers) }),
    ...(ca.length > 0 && { tls: { ca } }),
    ...(isBuffered ? { digest: MAIL_PER_FLUSH, compat: { plainSubject: true } } : { compat: { mailPerRecord: true } }),
  };
  const [fault] = faultsOf(object(smtpShape), options);
  if (fault === undefined) return { type: 'smtp', ...options };
  const cause =
    fault.path[0] === 'url' ? '"hostname" and "hostport" name no server.' : `${pathText(fault.path)} ${fault.message}`;
  return tag.diagnostics.warn(tag.at, leftOut(`<smtp> cannot send: ${cause}`));
}
