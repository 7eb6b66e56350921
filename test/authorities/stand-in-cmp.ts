import { createHash, randomBytes } from 'node:crypto';
import { BODY, readMessage, writeMessage } from '../../lib/directory/authorities/cmp/message.ts';
import * as der from '../../lib/formats/asn1/der.ts';
import { fieldsOf, octetsOf, taggedField } from '../../lib/formats/asn1/der-reader.ts';
import { inDays } from '../certificates/keys.ts';
import { createIssuingCa, serveWithFaults } from './issuing-ca.ts';

const REQUEST_ID = Buffer.from('0201ff', 'hex');

export function cmpError(text: string, failureBit: number) {
  const flags = Buffer.alloc(4);
  flags.writeUInt32BE(2 ** (31 - failureBit));
  return [BODY.error, der.sequence(der.sequence(der.integer(2), der.sequence(der.utf8(text)), der.bits(flags)))];
}

/**
 * A CMP server that remembers its transactions and can be made to misbehave. It shares the envelope code with the
 * client, so the wire format is shown against OpenSSL's server, in the interop suite.
 */
export async function startStandInCmp() {
  const ca = await createIssuingCa('CMP CA');
  const transactions = new Map();
  const plain = {
    /** While true, no certificate is ready. */
    slow: false,
    down: false,
    wantsConfirmation: false,
    /** Members of the certificate's template that it issues differently than asked. */
    changes: {},
    /** Members of its answers' headers that it gets wrong. */
    header: {},
    /** `[type, body]` to answer in place of the right one. */
    answer: undefined,
  };
  const state = {
    ...plain,
    reference: 'signing-service',
    secret: 'a shared secret',
    confirmed: [] as boolean[],
    revoked: new Map<string, number>(),
    behave: () => Object.assign(state, plain),
  };

  function certificateResponse({ certificate }) {
    const result = state.slow
      ? [der.sequence(der.integer(3))]
      : [der.sequence(der.integer(0)), der.sequence(der.tagged(0, certificate.raw))];
    const caCertificates = der.tagged(1, der.sequence(ca.root.der, ca.issuer.der));
    return [BODY.certificateResponse, der.sequence(caCertificates, der.sequence(der.sequence(REQUEST_ID, ...result)))];
  }

  async function respond({ type, body }, transaction) {
    if (type === BODY.pkcs10Request) {
      transaction.certificate = await ca.certifyRequest(body.bytes, inDays(30), state.changes);
      return certificateResponse(transaction);
    }
    const [first, second, third] = fieldsOf(fieldsOf(body)[0]);
    if (type === BODY.revocationRequest) {
      const serial = taggedField(fieldsOf(first), 1).content.toString('hex').toUpperCase();
      if (!ca.issued.some(({ serialNumber }) => serialNumber === serial)) return cmpError('unknown certificate', 4);
      if (state.revoked.has(serial)) return cmpError('already revoked', 10);
      state.revoked.set(serial, second.bytes.at(-1));
      return [BODY.revocationResponse, der.sequence(der.sequence(der.sequence(der.integer(0))))];
    }
    if (!transaction.certificate) return cmpError('unknown transaction', 2);
    if (type === BODY.pollRequest) {
      const later = [BODY.pollResponse, der.sequence(der.sequence(REQUEST_ID, der.integer(60)))];
      return state.slow ? later : certificateResponse(transaction);
    }
    const hash = createHash('sha256').update(transaction.certificate.raw).digest();
    if (!hash.equals(octetsOf(first))) return cmpError('wrong hash', 4);
    state.confirmed.push(!third);
    return [BODY.confirmation, der.NULL];
  }

  const server = await serveWithFaults(async (bytes, { headers }) => {
    if (state.down || headers['content-type'] !== 'application/pkixcmp') return { status: 503 };
    const secret = Buffer.from(state.secret);
    const request = readMessage(bytes, secret);
    const id = request.transactionId.toString('hex');
    const transaction = transactions.get(id) ?? transactions.set(id, {}).get(id);
    const isInTurn = String(transaction.nonce?.toString('hex')) === String(request.recipientNonce?.toString('hex'));
    const refusal = (!request.isAuthentic && cmpError('wrong MAC', 1)) || (!isInTurn && cmpError('wrong nonce', 13));
    const [type, body] = state.answer ?? (refusal || (await respond(request, transaction)));
    transaction.nonce = randomBytes(16);
    const header = {
      sender: der.sequence(),
      recipient: der.sequence(),
      reference: state.reference,
      transactionId: request.transactionId,
      senderNonce: transaction.nonce,
      recipientNonce: request.senderNonce,
      implicitConfirm: !state.wantsConfirmation,
      ...state.header,
    };
    return { body: writeMessage(header, type, body, secret) };
  });
  return Object.assign(state, ca, server);
}
