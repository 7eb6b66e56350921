import { randomBytes } from 'node:crypto';
import { sameBytes } from '../../../basics/encoding.ts';
import { callOutside, outsideFailure } from '../../../basics/outside-call.ts';
import * as der from '../../../formats/asn1/der.ts';
import { MalformedDer } from '../../../formats/asn1/der-reader.ts';
import { refusedBy } from '../authority.ts';
import { BODY, type Message, readMessage, writeMessage } from './message.ts';
import { CMP_SERVER, failureOf, statusIn } from './status.ts';

const MOST_ANSWER_BYTES = 256 * 1024;
const NONCE_BYTES = 16;
const SECRET_FAILURES = ['badMessageCheck', 'wrongIntegrity', 'signerNotTrusted'];

export interface CmpServer {
  url: string;
  reference: string;
  secret: Uint8Array;
}

/** One conversation with a CMP server, in which each message names the one before it. */
export class Transaction {
  readonly #server: CmpServer;
  readonly #signal: AbortSignal;
  readonly #id: Uint8Array;
  #lastNonce: Uint8Array | undefined;

  /** With a `ticket`, it goes on with the conversation that gave it. */
  constructor(server: CmpServer, signal: AbortSignal, ticket?: string) {
    const [id, lastNonce] = ticket?.split('.').map((part) => Buffer.from(part, 'base64url')) ?? [];
    this.#server = server;
    this.#signal = signal;
    this.#id = id ?? randomBytes(NONCE_BYTES);
    this.#lastNonce = lastNonce;
  }

  get ticket(): string {
    return [this.#id, this.#lastNonce ?? []].map((part) => Buffer.from(part).toString('base64url')).join('.');
  }

  /** The server's answer, once it is known to be the server's and to answer this very message. */
  async send(type: number, body: Uint8Array, names: { sender?: Uint8Array; recipient?: Uint8Array }): Promise<Message> {
    const { url, reference, secret } = this.#server;
    const senderNonce = randomBytes(NONCE_BYTES);
    const header = {
      sender: names.sender ?? der.sequence(),
      recipient: names.recipient ?? der.sequence(),
      reference,
      transactionId: this.#id,
      senderNonce,
      recipientNonce: this.#lastNonce,
      implicitConfirm: type === BODY.pkcs10Request,
    };
    const post = { type: 'application/pkixcmp', body: writeMessage(header, type, body, secret) };
    const request = { service: CMP_SERVER, url, post, maxBytes: MOST_ANSWER_BYTES, signal: this.#signal };
    const refusal = (status: number, page: Buffer) => turnedAway(status, page, secret);
    const answer = readMessage(await callOutside({ ...request, refusal }), secret);

    if (!answer.isAuthentic) throw unauthentic(answer);
    const { transactionId = Buffer.alloc(0), recipientNonce = Buffer.alloc(0) } = answer;
    if (!sameBytes(transactionId, this.#id) || !sameBytes(recipientNonce, senderNonce)) {
      throw outsideFailure(request, 'answered another request than ours');
    }
    this.#lastNonce = answer.senderNonce;
    return answer;
  }
}

/** EJBCA protects no refusal, and a server that does not know our secret cannot. Their words still help an admin. */
function unauthentic(answer: Message) {
  const status = statusIn(answer);
  if (status.outcome !== 'rejected') {
    return refusedBy(CMP_SERVER, 'its answer has no MAC made with the secret. Set it to protect its answers that way');
  }
  const blamesSecret =
    (answer.hasMac && !answer.isAuthentic) || status.failures.some((failure) => SECRET_FAILURES.includes(failure));
  return failureOf(status, blamesSecret ? 'check the reference and the secret' : undefined);
}

/** RFC 6712 lets an error message come under any status. Otherwise the body is a web page, or nothing. */
function turnedAway(status: number, body: Buffer, secret: Uint8Array) {
  try {
    return unauthentic(readMessage(body, secret));
  } catch (error) {
    if (!(error instanceof MalformedDer)) throw error;
    const words = body
      .toString()
      .replace(/<(style|title)\b[^<]*|<[^<>]*>/g, ' ')
      .replace(/\s+/g, ' ')
      .trim();
    return refusedBy(CMP_SERVER, `HTTP ${status}. Check the url, with its alias. ${words}`.trim());
  }
}
