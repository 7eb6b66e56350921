import * as der from '../../../lib/formats/asn1/der.ts';
import { fieldsOf, readDer } from '../../../lib/formats/asn1/der-reader.ts';
import {
  authorityKeyId,
  daysFromNow,
  ECDSA_SHA256,
  extension,
  type Holder,
  signed,
  signedWithSha1,
} from './certificates.ts';

export const reasonCodes = { unspecified: 0, keyCompromise: 1, superseded: 4, certificateHold: 6 };

export interface Revoked {
  serial: Buffer;
  time: Date;
  reason: keyof typeof reasonCodes;
}

export interface StatusOptions {
  thisUpdate?: Date;
  /** `null` leaves it out. */
  nextUpdate?: Date | null;
  /** Who signs in place of the CA. */
  signer?: Holder;
  isSha1?: boolean;
  extensions?: Buffer[];
}

const reasonOf = ({ reason }: Revoked) => der.tlv(der.TAG.enumerated, Uint8Array.of(reasonCodes[reason]));

export function makeCrl(ca: Holder, revoked: Revoked[], options: StatusOptions = {}): Buffer {
  const { thisUpdate = new Date(), nextUpdate = daysFromNow(1), signer = ca, extensions = [] } = options;
  const entries = revoked.map((entry) =>
    der.sequence(entry.serial, der.time(entry.time), der.sequence(extension('2.5.29.21', reasonOf(entry)))),
  );
  const number = extension('2.5.29.20', der.integer(Date.now()));
  const body = der.sequence(
    der.integer(1),
    ECDSA_SHA256,
    ca.name,
    der.time(thisUpdate),
    nextUpdate ? der.time(nextUpdate) : undefined,
    entries.length > 0 ? der.sequence(Buffer.concat(entries)) : undefined,
    der.tagged(0, der.sequence(authorityKeyId(ca), number, ...extensions)),
  );
  return (options.isSha1 ? signedWithSha1 : signed)(body, signer.privateKey);
}

export interface OcspOptions extends StatusOptions {
  /** Answers for this serial number, whatever was asked. */
  serial?: Buffer;
  unknown?: boolean;
}

export function answerOcsp(request: Buffer, responder: Holder, revoked: Revoked[], options: OcspOptions = {}): Buffer {
  const { thisUpdate = new Date(), nextUpdate = daysFromNow(1), signer = responder, extensions } = options;
  const requests = fieldsOf(fieldsOf(readDer(request))[0]).find(({ tag }) => tag === der.TAG.sequence);
  const id = fieldsOf(fieldsOf(fieldsOf(requests)[0])[0]).map(({ bytes }) => bytes);
  const entry = revoked.find(({ serial }) => serial.equals(id[3]));
  const single = der.sequence(
    der.sequence(...id.slice(0, 3), options.serial ?? id[3]),
    entry
      ? der.tagged(1, der.generalizedTime(entry.time), der.tagged(0, reasonOf(entry)))
      : der.tlv(der.TAG.context + (options.unknown ? 2 : 0)),
    der.generalizedTime(thisUpdate),
    nextUpdate ? der.tagged(0, der.generalizedTime(nextUpdate)) : undefined,
    extensions && der.tagged(1, der.sequence(...extensions)),
  );
  const body = der.sequence(der.tagged(1, signer.name), der.generalizedTime(new Date()), der.sequence(single));
  const basic = (options.isSha1 ? signedWithSha1 : signed)(
    body,
    signer.privateKey,
    der.tagged(0, der.sequence(signer.der)),
  );
  const successful = der.tlv(der.TAG.enumerated, Uint8Array.of(0));
  return der.sequence(successful, der.tagged(0, der.sequence(der.oid('1.3.6.1.5.5.7.48.1.1'), der.octets(basic))));
}
