import { outsideFailure } from '../../basics/outside-call.ts';
import { oids } from '../asn1/oids.ts';
import { isSelfSigned } from '../certificates/checking/issuers.ts';
import type { CertificateFacts } from '../certificates/reading/certificate-facts.ts';
import { firstThatWorks, missingData } from './refusals.ts';
import type { Sources } from './sources.ts';
import type { CertificateStatus, Revocation, ValidationData } from './types.ts';

/** Of each kind. They are tried one after another, so more would only make a failure slower. */
export const MOST_ADDRESSES = 2;

export const noEvidence: ValidationData = { certificates: [], ocspResponses: [], crls: [] };

/** A root, or a certificate whose issuer has said that it will publish no status for it. */
export function isNeverRevoked(certificate: CertificateFacts): boolean {
  const { extensions, addresses } = certificate;
  // This mark is meant for responders. It does not excuse a signer whose status can be asked for.
  if (extensions.has(oids.ocspNoCheck) && addresses.ocsp.length + addresses.crl.length === 0) return true;
  return (
    extensions.has(oids.noRevocationAvailable) || extensions.has(oids.assuredShortTerm) || isSelfSigned(certificate)
  );
}

/** RFC 6960, section 4.2.2.2.1. */
export function isExemptResponder(responder: CertificateFacts): boolean {
  return responder.extensions.has(oids.ocspNoCheck) || isNeverRevoked(responder);
}

export function checkHasStatus(certificate: CertificateFacts): void {
  const { ocsp, crl } = certificate.addresses;
  if (ocsp.length + crl.length === 0) throw missingData(certificate, 'it names no http address for OCSP or a CRL');
  if (certificate.notAfter < new Date())
    throw missingData(certificate, 'it has expired, so its CA may have forgotten it');
}

/** OCSP comes first, because its answer is small and often newer. */
export function askIssuer(
  sources: Sources,
  certificate: CertificateFacts,
  issuer: CertificateFacts,
): Promise<CertificateStatus> {
  const responders = certificate.addresses.ocsp.slice(0, MOST_ADDRESSES);
  return firstThatWorks(certificate, [
    ...responders.map((url) => () => byOcsp(sources, url, certificate, issuer)),
    ...waysByCrl(sources, certificate, issuer),
  ]);
}

function waysByCrl(sources: Sources, certificate: CertificateFacts, issuer: CertificateFacts) {
  return certificate.addresses.crl.slice(0, MOST_ADDRESSES).map((url) => async () => {
    const { revocation, der } = await sources.askCrl(url, certificate, issuer);
    return statusWith(revocation, { ...noEvidence, crls: [der] });
  });
}

async function byOcsp(
  sources: Sources,
  url: string,
  certificate: CertificateFacts,
  issuer: CertificateFacts,
): Promise<CertificateStatus> {
  const { revocation, der, delegate } = await sources.askResponder(url, certificate, issuer);
  const evidence = { certificates: delegate ? [delegate.der] : [], ocspResponses: [der], crls: [] };
  if (!delegate || isExemptResponder(delegate)) return statusWith(revocation, evidence);

  // A responder cannot vouch for itself, so its own status must come from a CRL.
  const failure = (problem: string) => outsideFailure({ service: 'The OCSP responder', url }, problem);
  if (delegate.addresses.crl.length === 0) {
    if (revocation) return statusWith(revocation, evidence);
    throw failure('has a certificate with neither a CRL nor ocsp-nocheck, which validators do not accept');
  }
  const own = await firstThatWorks(delegate, waysByCrl(sources, delegate, issuer));
  if (own.status === 'revoked') throw failure('has a revoked certificate');
  return statusWith(revocation, { ...evidence, crls: own.evidence.crls });
}

function statusWith(revocation: Revocation | undefined, evidence: ValidationData): CertificateStatus {
  return revocation ? { status: 'revoked', ...revocation, evidence } : { status: 'good', evidence };
}
