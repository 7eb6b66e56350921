import { sameBytes } from '../../../basics/encoding.ts';
import * as der from '../../../formats/asn1/der.ts';
import {
  bitsOf,
  type DerValue,
  fieldsOf,
  octetsOf,
  oidOf,
  readDer,
  required,
  taggedField,
} from '../../../formats/asn1/der-reader.ts';
import { macOf, newProtectionAlgorithm } from './protection.ts';

// The envelope of RFC 4210: a header, a body, and a MAC over both.

/** The numbers under which a body is tagged. */
export const BODY = {
  initializationResponse: 1,
  certificateResponse: 3,
  pkcs10Request: 4,
  revocationRequest: 11,
  revocationResponse: 12,
  confirmation: 19,
  error: 23,
  certificateConfirmation: 24,
  pollRequest: 25,
  pollResponse: 26,
} as const;

const VERSION = 2;
const IMPLICIT_CONFIRM_OID = '1.3.6.1.5.5.7.4.13';
const DIRECTORY_NAME = 4;

export interface Header {
  /** Names, in DER. An empty one stands for "not known". */
  sender: Uint8Array;
  recipient: Uint8Array;
  /** Tells the other side which secret to use. */
  reference: string;
  transactionId: Uint8Array;
  senderNonce: Uint8Array;
  /** The `senderNonce` of the message that this one answers. */
  recipientNonce?: Uint8Array;
  /** Asks for, or grants, doing without a confirmation of the certificate. */
  implicitConfirm?: boolean;
}

export interface Message extends Partial<Omit<Header, 'sender' | 'recipient' | 'reference'>> {
  type: number;
  body: DerValue;
  extraCertificates: Buffer[];
  /** Whether its MAC was made with the secret. */
  isAuthentic: boolean;
  /** Whether it has a MAC at all. */
  hasMac: boolean;
}

export function writeMessage(fields: Header, type: number, content: Uint8Array, secret: Uint8Array): Buffer {
  const algorithm = newProtectionAlgorithm();
  const implicitConfirm = der.sequence(der.oid(IMPLICIT_CONFIRM_OID), der.NULL);
  const header = der.sequence(
    der.integer(VERSION),
    der.tagged(DIRECTORY_NAME, fields.sender),
    der.tagged(DIRECTORY_NAME, fields.recipient),
    der.tagged(0, der.generalizedTime(new Date())),
    der.tagged(1, algorithm),
    der.tagged(2, der.octets(Buffer.from(fields.reference))),
    der.tagged(4, der.octets(fields.transactionId)),
    der.tagged(5, der.octets(fields.senderNonce)),
    fields.recipientNonce && der.tagged(6, der.octets(fields.recipientNonce)),
    fields.implicitConfirm ? der.tagged(8, der.sequence(implicitConfirm)) : undefined,
  );
  const body = der.tagged(type, content);
  const mac = macOf(readDer(algorithm), secret, header, body);
  return der.sequence(header, body, mac && der.tagged(0, der.bits(mac)));
}

export function readMessage(bytes: Uint8Array, secret: Uint8Array): Message {
  const [header, body, ...trailer] = fieldsOf(required(readDer(bytes), der.TAG.sequence));
  // The version and the two names come first, and a name has a tag of its own.
  const optional = fieldsOf(header).slice(3);
  const [algorithm, protection] = [unwrap(optional, 1), unwrap(trailer, 0)];
  const expected = algorithm && macOf(algorithm, secret, required(header).bytes, required(body).bytes);
  const [transactionId, senderNonce, recipientNonce] = [4, 5, 6].map((number) => {
    const value = unwrap(optional, number);
    return value && octetsOf(value);
  });
  return {
    type: required(body).tag - der.TAG.constructedContext,
    body: required(fieldsOf(body)[0]),
    extraCertificates: listIn(trailer, 1).map((certificate) => certificate.bytes),
    isAuthentic: Boolean(expected && protection && sameBytes(expected, bitsOf(protection))),
    hasMac: Boolean(expected && protection),
    transactionId,
    senderNonce,
    recipientNonce,
    implicitConfirm: listIn(optional, 8).some((info) => oidOf(fieldsOf(info)[0]) === IMPLICIT_CONFIRM_OID),
  };
}

/** The value inside the field `[number]`, if that is there. */
export function unwrap(fields: DerValue[], number: number): DerValue | undefined {
  const field = taggedField(fields, number);
  return field && fieldsOf(field)[0];
}

export function listIn(fields: DerValue[], number: number): DerValue[] {
  const list = unwrap(fields, number);
  return list ? fieldsOf(list) : [];
}
