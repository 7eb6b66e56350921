import { createHash } from 'node:crypto';
import { allHashes } from '../../../basics/algorithms/algorithms.ts';
import { sameBytes } from '../../../basics/encoding.ts';
import { outsideFailure } from '../../../basics/outside-call.ts';
import * as der from '../../../formats/asn1/der.ts';
import { fieldsOf, integerOf, MalformedDer, oidOf, readDer, required } from '../../../formats/asn1/der-reader.ts';
import { toPem } from '../../../formats/asn1/pem.ts';
import { encodeSerialNumber, reasonExtensions } from '../../../formats/certificates/building/build-crl.ts';
import { parseName } from '../../../formats/certificates/names/parse-name.ts';
import type { RevocationReason } from '../../../formats/certificates/reading/revocation-reasons.ts';
import type { Answer, Authority, CertificateName, Order } from '../authority.ts';
import { BODY, listIn, type Message, unwrap } from './message.ts';
import { CMP_SERVER, failureOf, statusIn } from './status.ts';
import { type CmpServer, Transaction } from './transaction.ts';

/** A PKCS#10 request has no id of its own, so RFC 9480 gives it -1. */
const PKCS10_REQUEST_ID = der.tlv(der.TAG.integer, Uint8Array.of(0xff));
const POLL = der.sequence(der.sequence(PKCS10_REQUEST_ID));
const REJECTION = 2;

type Wanted = Pick<Order, 'subject' | 'publicKey'>;

/** A CA that speaks CMP (RFC 4210) under a shared secret. Its own profile decides the validity and the extensions. */
export function cmpAuthority(server: CmpServer, signal: AbortSignal): Authority {
  const explain = (error: unknown): never => {
    if (!(error instanceof MalformedDer)) throw error;
    throw outsideFailure({ service: CMP_SERVER, url: server.url }, 'answered with no CMP message that fits', error);
  };
  return {
    issue: async (order) =>
      ask(new Transaction(server, signal), order, BODY.pkcs10Request, await order.request()).catch(explain),
    collect: (order, ticket) =>
      ask(new Transaction(server, signal, ticket), order, BODY.pollRequest, POLL).catch(explain),
    revoke: (certificate, reason) => revoke(new Transaction(server, signal), certificate, reason).catch(explain),
  };
}

async function ask(transaction: Transaction, order: Wanted, type: number, request: Uint8Array): Promise<Answer> {
  const names = { sender: parseName(order.subject) };
  const answer = await transaction.send(type, request, names);
  if (answer.type === BODY.pollResponse) {
    const [, checkAfter] = fieldsOf(fieldsOf(answer.body)[0]);
    return { ticket: transaction.ticket, retryAfterSeconds: Number(integerOf(checkAfter)) };
  }

  const fields = fieldsOf(bodyOf(answer, BODY.certificateResponse, BODY.initializationResponse));
  const [requestId, , keyPair] = fieldsOf(fieldsOf(fields.at(-1))[0]);
  const status = statusIn(answer);
  if (status.outcome === 'waiting') return { ticket: transaction.ticket, retryAfterSeconds: 0 };
  if (status.outcome === 'rejected') throw failureOf(status);

  const certificate = required(unwrap(fieldsOf(keyPair), 0)).bytes;
  if (!answer.implicitConfirm) {
    const verdict = confirmation(certificate, required(requestId).bytes, order);
    bodyOf(await transaction.send(BODY.certificateConfirmation, verdict, names), BODY.confirmation);
  }
  const chain = [certificate, ...listIn(fields, 1).map(({ bytes }) => bytes), ...answer.extraCertificates];
  return { file: Buffer.from(chain.map((member) => toPem('CERTIFICATE', member)).join('')) };
}

/** Names the certificate by the hash that its own signature uses, and rejects one that is for another key. */
function confirmation(certificate: Buffer, requestId: Buffer, { publicKey }: Wanted): Buffer {
  const [content, algorithm] = fieldsOf(readDer(certificate));
  const [id, parameters] = fieldsOf(algorithm);
  // RSA-PSS names its hash in its parameters.
  const hash = allHashes.find(
    ({ oid, pkcs1Oid, ecdsaOid }) =>
      [pkcs1Oid, ecdsaOid].includes(oidOf(id)) || parameters?.bytes.includes(der.oid(oid)),
  );
  const digest = createHash(hash?.name ?? 'sha512').update(certificate);
  const isOurs = fieldsOf(content).some(({ bytes }) => sameBytes(bytes, publicKey));
  const rejection = isOurs ? undefined : der.sequence(der.integer(REJECTION));
  return der.sequence(der.sequence(der.octets(digest.digest()), requestId, rejection));
}

async function revoke(transaction: Transaction, { serialNumber, issuer }: CertificateName, reason: RevocationReason) {
  const template = der.sequence(
    der.retag(der.TAG.context + 1, encodeSerialNumber(serialNumber)),
    der.tagged(3, issuer),
  );
  const request = der.sequence(der.sequence(template, reasonExtensions(reason)));
  const answer = await transaction.send(BODY.revocationRequest, request, { recipient: issuer });
  if (answer.type !== BODY.error) bodyOf(answer, BODY.revocationResponse);
  const status = statusIn(answer);
  if (status.outcome !== 'granted' && !status.failures.includes('certRevoked')) throw failureOf(status);
}

function bodyOf(answer: Message, ...expected: number[]) {
  if (answer.type === BODY.error) throw failureOf(statusIn(answer));
  if (!expected.includes(answer.type)) throw new MalformedDer();
  return answer.body;
}
