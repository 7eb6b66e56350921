import * as z from 'zod';
import { revocationReasons } from '../../lib/formats/certificates/reading/revocation-reasons.ts';
import type { Credential } from '../../lib/records/items/credential.ts';
import { type Debtor, isFromAuthority, owedRevocations } from '../../lib/records/items/issuance.ts';

/** What a credential's answer says of its dealings with CAs. */
export const issuanceFields = {
  certificateProfile: z.string().optional(),
  authority: z.string().optional().describe('The one that issued the certificate. Absent for an imported one.'),
  pending: z
    .object({ since: z.string(), problem: z.string().optional() })
    .optional()
    .describe('Present while a certificate is wanted and has not come. Maintenance goes on asking.'),
  revocation: z
    .object({
      reason: z.enum(revocationReasons),
      time: z.string(),
      unconfirmed: z.array(z.string()).describe('The serial numbers that their CA has still to revoke.'),
    })
    .optional(),
};

export const isoTime = (epochSeconds: number) => new Date(epochSeconds * 1000).toISOString();

export function describeIssuance(credential: Credential) {
  const { issuance, revoked } = credential;
  const order = revoked ? undefined : issuance?.order;
  return {
    authority: isFromAuthority(credential) ? issuance?.latest?.authority : undefined,
    pending: order && { since: isoTime(order.since), problem: issuance?.problem?.message },
    revocation: describeRevocation(credential),
  };
}

export function describeRevocation(debtor: Debtor) {
  const unconfirmed = owedRevocations(debtor).map(({ serialNumber }) => serialNumber);
  return debtor.revoked && { reason: debtor.revoked.reason, time: isoTime(debtor.revoked.at), unconfirmed };
}

export const UNCONFIRMED = 'The CA has not confirmed the revocation yet. Maintenance goes on asking.';

export function issuanceWarning(credential: Credential): string | undefined {
  const { issuance, revoked } = credential;
  const cause = issuance?.problem ? ` ${issuance.problem.message}` : '';
  if (owedRevocations(credential).length > 0) return `${UNCONFIRMED}${cause}`;
  if (issuance?.next) {
    const { chain, until } = issuance.next;
    return `The old certificate signs until a CRL of the CA covers the new one (${chain.serialNumber}), or until ${isoTime(until)}.`;
  }
  if (revoked || !issuance?.order) return undefined;
  const asker =
    credential.onDemand && !issuance.order.ticket ? 'Its next use asks again' : 'Maintenance goes on asking';
  return `The certificate is pending. ${asker}.${cause}`;
}
