import { describeFault, isRefusal, Refusal } from '../../basics/errors.ts';
import { factsOf } from '../../formats/certificates/reading/certificate-facts.ts';
import { revocationReasons } from '../../formats/certificates/reading/revocation-reasons.ts';
import { RevocationChecker } from '../../formats/revocation/checker.ts';
import type { CertificateStatus } from '../../formats/revocation/types.ts';
import { BUILT_IN } from '../../records/items/authority.ts';
import { type Credential, certificateState } from '../../records/items/credential.ts';
import { isFromAuthority } from '../../records/items/issuance.ts';
import { credentialMember, indexed, readCredential } from '../credentials/manage.ts';
import { withReminder } from '../credentials/reminders.ts';
import type { ActorContext } from '../editing/actor.ts';
import { changeMember } from '../editing/members.ts';
import { hasProfile } from './issuance-state.ts';
import { markRevoked } from './revoke.ts';

const BEFORE_RENEWAL_MILLISECONDS = 2000;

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
  // A CA may revoke the old certificate as it renews, before the new one has been collected.
  if (answer.reason === 'superseded' && credential.issuance?.order) return true;
  await stop(context, credential, answer.reason).catch((error) => {
    if (!isRefusal(error, 'conflict', 'not_found')) throw error;
  });
  return true;
}

/** A renewal would hide a revocation that the daily check has not seen yet. Gives the credential as it is afterwards. */
export async function checkBeforeRenewal(context: ActorContext, credential: Credential): Promise<Credential> {
  if (credential.issuance?.latest?.authority === BUILT_IN) return credential;
  const checker = new RevocationChecker({ signal: AbortSignal.timeout(BEFORE_RENEWAL_MILLISECONDS) });
  await checkWithIssuer(context, checker, credential);
  return readCredential(context, credential.credentialID);
}

async function askIssuer(checker: RevocationChecker, credential: Credential): Promise<CertificateStatus | undefined> {
  const { chain, revoked, issuance } = credential;
  const [certificate, ...issuers] = chain?.certificates ?? [];
  if (!chain || !certificate || revoked || certificateState(chain) !== 'valid') return undefined;
  // The built-in CA revokes only through this service.
  if (isFromAuthority(credential) && issuance?.latest?.authority === BUILT_IN) return undefined;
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
