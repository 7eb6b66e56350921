import { type DerValue, integerOf, timeOf } from '../asn1/der-reader.ts';
import type { CertificateFacts } from '../certificates/reading/certificate-facts.ts';
import type { Revocation, Statement } from './types.ts';

export const CLOCK_SKEW_MS = 5 * 60_000;
/** How long a statement counts that does not say when the next is due. */
const USUAL_LIFE_MS = 24 * 3_600_000;

const reasonNames = [
  'unspecified',
  'keyCompromise',
  'cACompromise',
  'affiliationChanged',
  'superseded',
  'cessationOfOperation',
  'certificateHold',
  undefined,
  'removeFromCRL',
  'privilegeWithdrawn',
  'aACompromise',
];

/** An answer that proves nothing. Its message follows the name of who gave it: "The CRL at ca.example ...". */
export class UselessAnswer extends Error {
  override readonly name = 'UselessAnswer';
}

export function revocationOf(time: DerValue | undefined, reason: DerValue | undefined): Revocation {
  return { time: timeOf(time), reason: reasonNames[reason ? Number(integerOf(reason)) : 0] ?? 'unspecified' };
}

const dueOf = ({ thisUpdate, nextUpdate }: Statement) => nextUpdate?.getTime() ?? thisUpdate.getTime() + USUAL_LIFE_MS;

/** Whether it was current at that time, or came later and while its CA still kept track of the certificate. */
export function speaksFor(time: Date, statement: Statement, { notBefore, notAfter }: CertificateFacts): boolean {
  const { thisUpdate, keepsExpiredSince = thisUpdate } = statement;
  const isInFuture = thisUpdate.getTime() > Math.max(Date.now(), time.getTime()) + CLOCK_SKEW_MS;
  const knowsCertificate = notBefore <= thisUpdate && (thisUpdate <= notAfter || keepsExpiredSince <= notAfter);
  return !isInFuture && knowsCertificate && time.getTime() <= dueOf(statement);
}

/** A revocation is for good, so it counts however old the news is. Anything else must be current. */
export function checkCurrent(statement: Statement, certificate: CertificateFacts): void {
  const { thisUpdate, revocation } = statement;
  if (revocation && revocation.reason !== 'certificateHold') return;
  const now = Date.now();
  const due = dueOf(statement);
  if (thisUpdate.getTime() > now + CLOCK_SKEW_MS) throw new UselessAnswer('gave a status that is dated in the future');
  if (due < now) throw new UselessAnswer(`gave a status that ran out at ${new Date(due).toISOString()}`);
  // It cannot have known of the certificate, and validators reject it for that.
  if (thisUpdate < certificate.notBefore) {
    const advice = `Try again once the CA has published its next, by ${new Date(due).toISOString()} at the latest`;
    throw new UselessAnswer(`gave a status that is older than the certificate. ${advice}`);
  }
}

/** Encoders differ in the zeros that they put in front of a serial number. */
export function serialKey({ content }: DerValue): string {
  let start = 0;
  while (content[start] === 0) start++;
  return content.toString('latin1', start);
}
