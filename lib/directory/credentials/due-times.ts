import { epochSeconds } from '../../basics/encoding.ts';
import { type Credential, isReadyToReplace } from '../../records/items/credential.ts';
import { hasLapsed, hasValidCertificate } from '../../records/items/credential-key.ts';
import { type Debtor, hasDebts, isFromAuthority, owedRevocations } from '../../records/items/issuance.ts';
import { ENROLMENT_SECONDS } from './key-claims.ts';

// When maintenance has to look at a credential next, in epoch seconds. Undefined stands for never.

const AFTER_REFUSAL_SECONDS = 1800;
/** For a credential that is due but is not renewed as things stand, such as a disabled one. */
const LOOK_AGAIN_SECONDS = 3600;
/** Maintenance takes what is longest due first. So what must not wait behind renewals is dated back by this, or twice. */
export const HEAD_START_SECONDS = 500_000_000;

export function debtsDueTime(debtor: Debtor): number | undefined {
  if (!hasDebts(debtor)) return undefined;
  return epochSeconds() - HEAD_START_SECONDS * (owedRevocations(debtor).length > 0 ? 2 : 1);
}

export function dueTime(credential: Credential): number | undefined {
  if (isReadyToReplace(credential)) return epochSeconds();
  const owed = owedDueTime(credential);
  // An order that was under way at a revocation may yet bring a certificate, which must be revoked too.
  const afterRevocation = ahead(credential.revoked && credential.revoked.at + ENROLMENT_SECONDS);
  if (credential.onDemand) return earliest([owed, afterRevocation, releaseDueTime(credential)]);
  return owed ?? earliest([afterRevocation, renewalDueTime(credential)]);
}

/** Of what a CA has still to revoke or to issue. */
function owedDueTime(credential: Credential): number | undefined {
  const { issuance, onDemand } = credential;
  const now = epochSeconds();
  // For a key on demand, only a caller makes a new attempt.
  const order = onDemand && !issuance?.order?.ticket ? undefined : issuance?.order;
  if (issuance?.problem?.isRefusal && (order || hasDebts(credential))) return now + AFTER_REFUSAL_SECONDS;
  if (!order || hasDebts(credential)) return debtsDueTime(credential);
  // A renewal that the CA has not taken goes to the back, or one CA that is down could hold up all the others.
  return order.ticket || !hasValidCertificate(credential) ? now - HEAD_START_SECONDS : now;
}

function releaseDueTime(credential: Credential): number | undefined {
  const { released = [], keyUntil } = credential.onDemand ?? {};
  return released.length > 0 || hasLapsed(credential) ? epochSeconds() : keyUntil && keyUntil + 1;
}

function renewalDueTime(credential: Credential): number | undefined {
  const { issuance, chain, revoked } = credential;
  const { next, latest } = issuance ?? {};
  const now = epochSeconds();
  const expiry = chain && chain.notAfter + 1;
  if (revoked) return ahead(expiry);
  // The longer a CRL has been waited for, the less often it is looked for.
  if (next) return Math.min(next.until, now + Math.min(LOOK_AGAIN_SECONDS, Math.floor((now - next.since) / 10)));
  if (!isFromAuthority(credential)) return undefined;
  return ahead(latest?.renewAt) ?? ahead(expiry, now + LOOK_AGAIN_SECONDS);
}

const ahead = (...times: (number | undefined)[]) => earliest(times.filter((time) => time && time > epochSeconds()));

export function earliest(times: (number | undefined)[]): number | undefined {
  const known = times.filter((time) => time !== undefined);
  return known.length > 0 ? Math.min(...known) : undefined;
}
