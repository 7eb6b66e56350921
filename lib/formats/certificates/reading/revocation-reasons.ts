/**
 * The reasons of RFC 5280 for which a signer's certificate is revoked, with their codes. The others concern a CA's
 * own certificate, or a hold that can be lifted.
 */
export const revocationReasonCodes = {
  unspecified: 0,
  keyCompromise: 1,
  affiliationChanged: 3,
  superseded: 4,
  cessationOfOperation: 5,
  privilegeWithdrawn: 9,
} as const;

export type RevocationReason = keyof typeof revocationReasonCodes;

export const revocationReasons = Object.keys(revocationReasonCodes) as RevocationReason[];
