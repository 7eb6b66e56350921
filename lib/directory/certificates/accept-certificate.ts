import { epochSeconds } from '../../basics/encoding.ts';
import { isRefusal, Refusal } from '../../basics/errors.ts';
import { checkAllowsSigning } from '../../formats/certificates/files/fitness.ts';
import { readCertificateChain } from '../../formats/certificates/files/import.ts';
import { factsOf } from '../../formats/certificates/reading/certificate-facts.ts';
import type { CertificateChain } from '../../formats/certificates/reading/types.ts';
import { withChain } from '../../records/items/credential.ts';
import { unexpired } from '../../records/items/issuance.ts';
import { type ActorContext, auditedChange } from '../editing/actor.ts';
import { changeStored, type ProfileCredential, withIssuance } from './issuance-state.ts';
import { tellAuthorities } from './revoke.ts';

const RENEWAL_POINT = 2 / 3;
/** A CA's clock may be a little ahead of ours. */
const EARLY_SECONDS = 300;

/** Checks what a CA returned, and makes it the credential's certificate. */
export async function acceptCertificate(
  context: ActorContext,
  credential: ProfileCredential,
  authority: string,
  file: Uint8Array,
): Promise<ProfileCredential> {
  const { credentialID, userID } = credential;
  const chain = unfitUnless(() => readCertificateChain(file, credential.publicKey));
  const { serialNumber, subjectDN, notAfter, certificates } = chain;
  const issued = { authority, serialNumber, notAfter, issuer: factsOf(certificates[0] as Uint8Array).issuer };
  try {
    checkFit(chain, credential.chain);
  } catch (error) {
    // It is for our key, and nothing would revoke it later.
    await tellAuthorities(context, credential, unexpired([issued]), 'cessationOfOperation');
    throw error;
  }

  const now = epochSeconds();
  const latest = { authority, serialNumber, renewAt: now + Math.ceil((notAfter - now) * RENEWAL_POINT) };
  const event = credential.chain ? 'credential.renewed' : 'credential.certificate';
  return auditedChange(context, { event, userID, credentialID, target: serialNumber, description: subjectDN }, () =>
    changeStored(context, credential, (stored) => {
      const others = unexpired(stored.issuance.certificates).filter((each) => each.serialNumber !== serialNumber);
      const known = withIssuance(stored, { certificates: [...others, issued], order: undefined, problem: undefined });
      // If it was revoked or given another subject in the meantime, the certificate is only noted, to be revoked.
      const isWanted = !stored.revoked && (stored.chain?.subjectDN ?? subjectDN) === subjectDN;
      return isWanted ? withChain(withIssuance(known, { latest }), chain) : known;
    }),
  );
}

/** A CA may shape the first subject by its own rules. It may not change it afterwards. */
function checkFit(chain: CertificateChain, present: CertificateChain | undefined): void {
  unfitUnless(() => checkAllowsSigning(chain));
  if (chain.notAfter <= epochSeconds()) throw unfit('has expired');
  if (chain.notBefore > epochSeconds() + EARLY_SECONDS) throw unfit('is not yet valid');
  if (present && chain.subjectDN !== present.subjectDN) throw unfit(`names another subject: ${chain.subjectDN}`);
}

function unfit(problem: string): Refusal {
  return new Refusal('conflict', `The CA returned a certificate that ${problem}`);
}

/** Runs a check of an import. Its refusal speaks to an admin who sent a file, so the advice in it is left out. */
function unfitUnless<Result>(check: () => Result): Result {
  try {
    return check();
  } catch (error) {
    if (!isRefusal(error)) throw error;
    throw unfit(`cannot be used: ${error.message.replace(/^Invalid parameter \w+: |\. Send .*/g, '')}`);
  }
}
