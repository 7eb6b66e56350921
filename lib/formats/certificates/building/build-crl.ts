import * as der from '../../asn1/der.ts';
import { oids } from '../../asn1/oids.ts';
import { parseName } from '../names/parse-name.ts';
import { type RevocationReason, revocationReasonCodes } from '../reading/revocation-reasons.ts';
import { type Issuer, signedBy } from './build.ts';
import { authorityKeyIdentifier, extension } from './extensions.ts';
import { encodeAlgorithm } from './signer.ts';

const VERSION_2 = 1;

export interface CrlTemplate {
  /** Rises with each CRL of an issuer. */
  number: number;
  thisUpdate: Date;
  nextUpdate: Date;
  /** Results of `crlEntry`, one after another. */
  entries: Uint8Array;
  /**
   * Says that certificates which expired since then stay on the list. Without it, a validator cannot use the CRL for
   * a signature whose certificate has expired.
   */
  keepsExpiredSince?: Date;
}

export function buildCrl(template: CrlTemplate, issuer: Issuer): Promise<Buffer> {
  const { number, thisUpdate, nextUpdate, entries, keepsExpiredSince } = template;
  const extensions = der.sequence(
    authorityKeyIdentifier(issuer.publicKey),
    extension(oids.crlNumber, der.integer(number)),
    keepsExpiredSince && extension(oids.expiredCertificatesOnCrl, der.generalizedTime(keepsExpiredSince)),
  );
  return signedBy(
    issuer,
    der.sequence(
      der.integer(VERSION_2),
      encodeAlgorithm(issuer),
      parseName(issuer.name),
      der.time(thisUpdate),
      der.time(nextUpdate),
      entries.length > 0 ? der.sequence(entries) : undefined,
      der.tagged(0, extensions),
    ),
  );
}

/** `serialNumber` is in hex. RFC 5280 wants no reason written where it is `unspecified`. */
export function crlEntry(serialNumber: string, revokedAt: Date, reason: RevocationReason): Buffer {
  const details = reason === 'unspecified' ? undefined : reasonExtensions(reason);
  return der.sequence(encodeSerialNumber(serialNumber), der.time(revokedAt), details);
}

export function reasonExtensions(reason: RevocationReason): Buffer {
  const code = der.retag(der.TAG.enumerated, der.integer(revocationReasonCodes[reason]));
  return der.sequence(extension(oids.reasonCode, code));
}

export function encodeSerialNumber(hex: string): Buffer {
  return der.integer(BigInt(`0x${hex}`));
}
