import { createHash, randomBytes, sign } from 'node:crypto';
import * as der from '../../../lib/formats/asn1/der.ts';
import { fieldsOf, integerOf, readDer } from '../../../lib/formats/asn1/der-reader.ts';
import { ECDSA_SHA256, type Holder, issuerNameOf } from './certificates.ts';

const TST_INFO = der.oid('1.2.840.113549.1.9.16.1.4');
const SHA256 = der.algorithm('2.16.840.1.101.3.4.2.1');
const digestOf = (data: Uint8Array, hash = 'sha256') => createHash(hash).update(data).digest();

/** The ways in which a token can be wrong, or merely unusual. */
export interface TokenOptions {
  otherHash?: boolean;
  nonce?: 'other' | 'absent' | 'padded';
  time?: Date;
  policy?: string;
  /** The GeneralName by which the token calls its unit. */
  statedName?: Buffer;
  /** The signing-certificate attribute states this beside the issuer. */
  statedSerial?: Buffer;
  /** Whose key signs, in place of the unit's. */
  signedBy?: Holder;
  /** Whom the signing-certificate attribute names. `null` leaves it out. */
  names?: Holder | null;
  /** In place of the unit's chain. */
  certificates?: Buffer[];
  /** The signed attributes vouch for other content. */
  otherContent?: boolean;
  /** Open lengths, content in pieces, unsorted attributes, a key identifier, and the attribute's SHA-1 form. */
  oldFashioned?: boolean;
}

export function answerTimestamp(query: Buffer, unit: Holder, options: TokenOptions = {}): Buffer {
  const { oldFashioned, certificates = unit.chain } = options;
  const open = (tag: number, ...parts: Buffer[]) =>
    oldFashioned ? Buffer.concat([Uint8Array.of(tag, 0x80), ...parts, Buffer.alloc(2)]) : der.tlv(tag, ...parts);
  const info = infoFor(query, options);
  const pieces = [info.subarray(0, 20), info.subarray(20)].map(der.octets);
  const signedData = open(
    der.TAG.sequence,
    der.integer(3),
    der.set(SHA256),
    open(der.TAG.sequence, TST_INFO, open(0xa0, oldFashioned ? open(0x24, ...pieces) : der.octets(info))),
    der.tagged(0, ...certificates),
    der.set(signerInfo(info, unit, options)),
  );
  const token = open(der.TAG.sequence, der.oid('1.2.840.113549.1.7.2'), open(0xa0, signedData));
  return der.sequence(der.sequence(der.integer(0)), token);
}

function infoFor(query: Buffer, options: TokenOptions): Buffer {
  const [, imprint, ...optional] = fieldsOf(readDer(query));
  const [algorithm, digest] = fieldsOf(imprint);
  const asked = optional.find(({ tag }) => tag === der.TAG.integer);
  const nonces = asked && {
    same: asked.bytes,
    other: der.integer(integerOf(asked) + 1n),
    padded: der.tlv(der.TAG.integer, Uint8Array.of(0), asked.content),
    absent: undefined,
  };
  return der.sequence(
    der.integer(1),
    der.oid(options.policy ?? '1.2.3.4'),
    options.otherHash ? der.sequence(algorithm.bytes, der.octets(randomBytes(digest.content.length))) : imprint.bytes,
    der.integer(randomBytes(8).readBigUInt64BE()),
    der.generalizedTime(options.time ?? new Date()),
    nonces?.[options.nonce ?? 'same'],
    options.statedName && der.tagged(0, options.statedName),
  );
}

function signerInfo(info: Buffer, unit: Holder, options: TokenOptions): Buffer {
  const { oldFashioned, signedBy = unit, names = unit, statedSerial } = options;
  const attribute = (arc: string, value: Buffer) => der.sequence(der.oid(`1.2.840.113549.1.9.${arc}`), der.set(value));
  const [arc, hash] = oldFashioned ? ['16.2.12', 'sha1'] : ['16.2.47', 'sha256'];
  const issuerSerial = statedSerial && der.sequence(der.sequence(der.tagged(4, issuerNameOf(unit))), statedSerial);
  const list = [
    attribute('4', der.octets(digestOf(options.otherContent ? Buffer.from('other') : info))),
    attribute('3', TST_INFO),
    names
      ? attribute(arc, der.sequence(der.sequence(der.sequence(der.octets(digestOf(names.der, hash)), issuerSerial))))
      : undefined,
  ];
  const attributes = oldFashioned ? der.tlv(der.TAG.set, ...list) : der.set(...list);
  return der.sequence(
    der.integer(oldFashioned ? 3 : 1),
    oldFashioned ? der.tlv(der.TAG.context, unit.keyId) : der.sequence(issuerNameOf(unit), unit.serial),
    SHA256,
    der.retag(0xa0, attributes),
    ECDSA_SHA256,
    der.octets(sign('sha256', attributes, signedBy.privateKey)),
  );
}
