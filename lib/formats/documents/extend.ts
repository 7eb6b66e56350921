import { hashAlgorithms } from '../../basics/algorithms/algorithms.ts';
import { isRefusal } from '../../basics/errors.ts';
import { readOr } from '../asn1/der-reader.ts';
import { pathOf } from '../certificates/checking/issuers.ts';
import { type CertificateFacts, factsOf, isValidAt, labelOf } from '../certificates/reading/certificate-facts.ts';
import type { Source } from '../pdf/reading/source.ts';
import { appendValidationData, readValidationData } from '../pdf/signing/validation-data.ts';
import { RevocationChecker } from '../revocation/checker.ts';
import { allOrWorstFailure } from '../revocation/refusals.ts';
import { isNeverRevoked, noEvidence } from '../revocation/status.ts';
import { wasGoodAt } from '../revocation/stored.ts';
import type { ValidationData } from '../revocation/types.ts';
import { sourceOf } from './model/content.ts';
import { unfitDocument } from './model/refusals.ts';
import { reserveTimestamp } from './pades/pades.ts';
import { intactSigners, type PdfSigner } from './pades/pdf-signers.ts';
import { stamp } from './stamp.ts';
import type { Content, DocumentServices } from './types.ts';

export interface ExtendOptions {
  /** The certificates that the user trusts, in DER. */
  roots: Uint8Array[];
  services: DocumentServices;
}

export interface ExtendedPdf {
  output: Source;
  warnings: string[];
}

/** A certificate that the PDF depends on. */
interface Chain {
  certificate: CertificateFacts;
  /** From the certificate to a trusted root. */
  path: Buffer[];
  /** A time stamp shows that it was used in time, and the PDF's validation data that it was not revoked by then. */
  isPreserved(): boolean;
  /** The same, where only a document time stamp counts. */
  isArchived(): boolean;
}

/** Appends fresh validation data for every signature and time stamp, and then an archive time stamp. */
export async function extendPdf(content: Content, { roots, services }: ExtendOptions): Promise<ExtendedPdf> {
  const hash = services.timestamp?.onlyHash ?? hashAlgorithms.sha256;
  const pdf = sourceOf(content);
  const signers = intactSigners(pdf);
  if (signers.length === 0) throw unfitDocument('the PDF has no signature');
  const chains = trustedChains(pdf, signers, roots);

  // The archive time stamp must cover validation data for its own unit, and only a token tells which unit that is.
  // This first one is kept only if a signature still lacks a time stamp.
  const first = reserveTimestamp(pdf, hash);
  const { token, certificates } = await stamp(services, { digest: first.digest, hash });
  const isStamped = (signer: PdfSigner) => signer.times.length > 0 || laterStamps(signer, signers).length > 0;
  const stamped = signers.every(isStamped) ? pdf : first.embed(token);

  const checker = new RevocationChecker(services);
  const warnings = new Set<string>();
  const parts = await allOrWorstFailure([
    checker.collect(certificates.slice(0, 1), [...certificates, ...chains.flatMap(({ path }) => path), ...roots]),
    ...chains.map((chain) => freshData(chain, checker, warnings)),
  ]);
  const all = (kind: keyof ValidationData) => parts.flatMap((part) => part[kind]);
  const data = { certificates: all('certificates'), ocspResponses: all('ocspResponses'), crls: all('crls') };
  const archive = reserveTimestamp(appendValidationData(stamped, data), hash);
  const last = await stamp(services, { digest: archive.digest, hash });
  return { output: archive.embed(last.token), warnings: [...warnings] };
}

/** The times of the document time stamps that cover it. */
function laterStamps({ end }: PdfSigner, signers: PdfSigner[]): Date[] {
  return signers.filter((later) => later.isTimestamp && later.end > end).flatMap(({ times }) => times);
}

/** Anybody can make a PDF whose certificates name any address. So none is asked unless a trusted root vouches for it. */
function trustedChains(pdf: Source, signers: PdfSigner[], rootBytes: Uint8Array[]): Chain[] {
  const read = (certificates: Uint8Array[], whose: string) =>
    readOr(
      () => certificates.map(factsOf),
      () => unfitDocument(`one of ${whose} certificates is malformed`),
    );
  const roots = read(rootBytes, 'the trusted');
  const data = readValidationData(pdf);
  const stored = read(data.certificates, "the PDF's");
  const isAmong = (list: CertificateFacts[], { der }: CertificateFacts) => list.some((each) => each.der.equals(der));

  return signers.flatMap((signer) =>
    [signer.certificate, ...signer.units].map((certificate) => {
      const path = pathOf(certificate, [...roots, ...signer.carried, ...stored]);
      const trusted = path.findIndex((member) => isAmong(roots, member));
      if (trusted < 0) {
        const whose = `the certificate "${labelOf(certificate)}" of "${signer.fieldName}"`;
        throw unfitDocument(`${whose} does not chain to a trusted root`);
      }
      const [, issuer] = path;
      const wasGood = (time: Date) =>
        isValidAt(certificate, time) &&
        (isNeverRevoked(certificate) || (!!issuer && wasGoodAt(time, certificate, issuer, data)));
      const later = laterStamps(signer, signers);
      // A unit cannot vouch for the time at which it was used itself.
      const own = certificate === signer.certificate && !signer.isTimestamp ? signer.times : [];
      return {
        certificate,
        path: path.slice(0, trusted + 1).map(({ der }) => der),
        isPreserved: () => [...own, ...later].some(wasGood),
        isArchived: () => later.some(wasGood),
      };
    }),
  );
}

/** Over the years certificates expire or are revoked. The PDF then rests on the data that it already holds. */
async function freshData(chain: Chain, checker: RevocationChecker, warnings: Set<string>): Promise<ValidationData> {
  const { certificate, path, isPreserved, isArchived } = chain;
  if (certificate.notAfter < new Date()) {
    if (isPreserved()) return noEvidence;
    const expiry = certificate.notAfter.toISOString();
    throw unfitDocument(
      `the certificate "${labelOf(certificate)}" expired at ${expiry}, and the PDF has no proof that it was good before`,
    );
  }
  try {
    return await checker.collect([certificate.der], path);
  } catch (error) {
    if (!isRefusal(error, 'certificate_revoked') || !isArchived()) throw error;
    warnings.add(`${error.message} The PDF keeps the validation data that was archived for it.`);
    return noEvidence;
  }
}
