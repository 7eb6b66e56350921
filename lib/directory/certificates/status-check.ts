import { describeFault, isRefusal, Refusal } from '../../basics/errors.ts';
import { factsOf } from '../../formats/certificates/reading/certificate-facts.ts';
import { revocationReasons } from '../../formats/certificates/reading/revocation-reasons.ts';
import { RevocationChecker } from '../../formats/revocation/checker.ts';
import type { CertificateStatus } from '../../formats/revocation/types.ts';
import { BUILT_IN } from '../../records/items/authority.ts';
import { type Credential, certificateState } from '../../records/items/credential.ts';
import { isFromAuthority } from '../../records/items/issuance.ts';
import { credentialMember, indexed } from '../credentials/manage.ts';
import { withReminder } from '../credentials/reminders.ts';
import type { ActorContext } from '../editing/actor.ts';
import { changeMember } from '../editing/members.ts';
import { hasProfile, type ProfileCredential, readWithProfile } from './issuance-state.ts';
import { markRevoked } from './revoke.ts';

const BRIEF_MILLISECONDS = 2000;
/** A run of maintenance has 19 s. */
const RUN_MILLISECONDS = 13_000;

/** Stops a credential whose CA has revoked its certificate. Answers false if the CA could not tell, and changes nothing. */
export async function checkWithIssuer(context: ActorContext, checker: RevocationChecker, credential: Credential) {
  let answer: CertificateStatus | undefined;
  try {
    answer = await askIssuer(checker, credential);
  } catch (error) {
    const { requestId, log } = context;
    const details = { credentialID: credential.credentialID, cause: isRefusal(error) ? error.message : undefined };
    log({
      level: 'warn',
      message: "A certificate's status is unknown",
      requestId,
      ...details,
      ...describeFault(error),
    });
    return false;
  }
  if (answer?.status !== 'revoked') return true;
  // A CA may revoke the old certificate as it renews, before the new one is in use.
  if (answer.reason === 'superseded' && (credential.issuance?.order || credential.issuance?.next)) return true;
  await stop(context, credential, answer.reason).catch((error) => {
    if (!isRefusal(error, 'conflict', 'not_found')) throw error;
  });
  return true;
}

/** For one request, which does not wait long for a CA that cannot tell. */
export const briefChecker = () => new RevocationChecker({ signal: AbortSignal.timeout(BRIEF_MILLISECONDS) });

/** One for all of a run of maintenance, which so fetches each CRL once. */
export const checkerForRun = () => new RevocationChecker({ signal: AbortSignal.timeout(RUN_MILLISECONDS) });

/** A renewal would hide a revocation that the daily check has not seen yet. Gives the credential as it is afterwards. */
export async function checkBeforeRenewal(
  context: ActorContext,
  credential: ProfileCredential,
  checker = briefChecker(),
) {
  if (!isWorthAsking(credential)) return credential;
  await checkWithIssuer(context, checker, credential);
  return readWithProfile(context, credential.credentialID);
}

function isWorthAsking(credential: Credential): boolean {
  const { chain, revoked, issuance } = credential;
  // The built-in CA revokes only through this service.
  const isBuiltIn = isFromAuthority(credential) && issuance?.latest?.authority === BUILT_IN;
  return chain !== undefined && !revoked && !isBuiltIn && certificateState(chain) === 'valid';
}

async function askIssuer(checker: RevocationChecker, credential: Credential): Promise<CertificateStatus | undefined> {
  const [certificate, ...issuers] = credential.chain?.certificates ?? [];
  if (!certificate || !isWorthAsking(credential)) return undefined;
  const { ocsp, crl } = factsOf(certificate).addresses;
  return ocsp.length + crl.length > 0 ? checker.statusOf(certificate, issuers) : undefined;
}

/** A CA can lift a hold, so that only disables the credential. */
async function stop(context: ActorContext, credential: Credential, stated: string): Promise<unknown> {
  const { credentialID, userID, chain, status } = credential;
  function checkSameCertificate(stored: Credential): void {
    const isSame = stored.chain?.serialNumber === chain?.serialNumber && stored.chain?.issuerDN === chain?.issuerDN;
    if (!isSame) throw new Refusal('conflict', 'The credential got another certificate while its CA was asked');
  }
  if (stated === 'certificateHold') {
    if (status !== 'enabled') return;
    const entry = {
      changed: ['status'],
      values: { status: 'disabled' },
      target: chain?.serialNumber,
      description: stated,
    };
    return changeMember(context, credentialMember(credentialID, userID), entry, (stored) => {
      checkSameCertificate(stored);
      return indexed({ ...stored, status: 'disabled' });
    });
  }
  const reason = revocationReasons.find((known) => known === stated) ?? 'unspecified';
  const mark = () => markRevoked(context, credential, reason, checkSameCertificate);
  return hasProfile(credential) ? withReminder(context, credential, mark) : mark();
}
