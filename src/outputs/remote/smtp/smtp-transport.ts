import type { Socket } from 'node:net';
import { type Parcel, splitLabel } from '../../../delivery/outbox/parcel.js';
import type { Outcome, Transport } from '../../../delivery/outbox/transport.js';
import { messageOf } from '../../../support/problem.js';
import { loadPeer } from '../peer.js';

/** Servers commonly take 10 MB, and encoding adds a third. */
const LONGEST_BODY = 2 * 1024 * 1024;
const TOO_LARGE = 552;

export interface SmtpSpec {
  readonly protocol: 'smtp';
  readonly nodemailer: string;
  /** Options for its `createTransport`, and what all mails have in common for its `sendMail`. */
  readonly server: object;
  readonly mail: object;
  readonly mostRecords: number;
  readonly hasPlainSubject: boolean;
}

interface Nodemailer {
  createTransport(options: object): {
    sendMail(mail: object): Promise<{ readonly rejected?: readonly unknown[] }>;
  };
}

interface Digest {
  readonly subject: string;
  readonly text: string;
  readonly omitted: number;
}

function digestOf(parcel: Parcel, { mostRecords, hasPlainSubject }: SmtpSpec): Digest {
  const shown = parcel.slice(0, { records: mostRecords, bytes: LONGEST_BODY }).records().map(splitLabel);
  const omitted = parcel.count - shown.length;
  const more = parcel.count > 1 && !hasPlainSubject ? ` (and ${parcel.count - 1} more)` : '';
  const footer = omitted > 0 ? `\n${omitted} more ${omitted === 1 ? 'record is' : 'records are'} not shown.\n` : '';
  return { subject: shown[0].label + more, text: shown.map(({ body }) => body).join('') + footer, omitted };
}

/** One mail for each parcel, on a connection of its own. */
export class SmtpTransport implements Transport {
  private readonly spec: SmtpSpec;

  constructor(spec: SmtpSpec) {
    this.spec = spec;
  }

  async send(parcel: Parcel, signal: AbortSignal): Promise<Outcome> {
    const { nodemailer, server, mail } = this.spec;
    const { count } = parcel;
    const { subject, text, omitted } = digestOf(parcel, this.spec);
    // nodemailer has no way to give up a mail, so it is lent a socket that can be destroyed.
    const socket: Socket = new (process.getBuiltinModule('node:net').Socket)({ signal }).on('error', () => {});
    try {
      const mailer = loadPeer<Nodemailer>(nodemailer).createTransport({ ...server, socket });
      const { rejected = [] } = await mailer.sendMail({ ...mail, subject, text });
      if (omitted > 0) return { settled: count, omitted, reason: 'a digest holds only so many' };
      return {
        settled: count,
        reason: rejected.length > 0 ? `it refused the recipient ${rejected.join(', ')}` : undefined,
      };
    } catch (error) {
      const { responseCode = 0, code } = error as { responseCode?: number; code?: string };
      const reason = messageOf(error);
      if (responseCode === TOO_LARGE && code === 'EMESSAGE') return { settled: 0, shouldSplit: true, reason };
      // A refused login or STARTTLS, or a demand for either (530), is put right while the records wait.
      const isFinal = responseCode >= 500 && responseCode !== 530 && (code === 'EENVELOPE' || code === 'EMESSAGE');
      return isFinal ? { settled: count, refused: count, reason } : { settled: 0, failure: error };
    }
  }
}
