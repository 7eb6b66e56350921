import { signDigests } from '../../aws/keys/sign.ts';
import { defaultAlgorithm } from '../../basics/algorithms/algorithms.ts';
import { toBase64 } from '../../basics/encoding.ts';
import { unavailable } from '../../basics/errors.ts';
import { createCsr } from '../../formats/certificates/building/request.ts';
import type { RequestExtras } from '../../formats/certificates/building/request-attributes.ts';
import { createSelfSigned } from '../../formats/certificates/building/self-signed.ts';
import { checkAllowsSigning, datesProblem } from '../../formats/certificates/files/fitness.ts';
import { readCertificateChain } from '../../formats/certificates/files/import.ts';
import type { SubjectKey } from '../../formats/certificates/reading/types.ts';
import { type Credential, checkNotRevoked, withChain } from '../../records/items/credential.ts';
import { credentialMember, indexed, readCredential } from '../credentials/manage.ts';
import { checkKeepsSubject, checkMaySelfSign, checkMaySignCsr } from '../credentials/sole-control.ts';
import { type ActorContext, auditedChange } from '../editing/actor.ts';
import { changeMember } from '../editing/members.ts';

export async function requestCertificate(
  context: ActorContext,
  credentialID: string,
  subject: string,
  extras: RequestExtras = {},
) {
  const credential = await readCredential(context, credentialID);
  const additions = Object.entries(extras).flatMap(([name, value]) => (value?.length ? name : []));
  checkMaySignCsr(credential, subject, additions);
  return createCsr(subjectKey(context, credential, 'credential.csr', subject), subject, extras);
}

export async function importCertificate(context: ActorContext, credentialID: string, file: Uint8Array) {
  return attachChain(context, await readCredential(context, credentialID), file);
}

export async function selfSign(context: ActorContext, credentialID: string, subject: string, days: number) {
  const credential = await readCredential(context, credentialID);
  checkMaySelfSign(credential);
  const key = subjectKey(context, credential, 'credential.self-signed', subject);
  return attachChain(context, credential, await createSelfSigned(key, subject, days));
}

function attachChain(context: ActorContext, { credentialID, userID, publicKey }: Credential, file: Uint8Array) {
  const chain = readCertificateChain(file, publicKey, context.warnings);
  checkAllowsSigning(chain);
  const problem = datesProblem(chain);
  const entry = { event: 'credential.certificate', target: chain.serialNumber, description: chain.subjectDN } as const;
  return changeMember(context, credentialMember(credentialID, userID), entry, (old) => {
    checkNotRevoked(old);
    checkKeepsSubject(old, chain);
    if (problem) {
      const stops = old.chain && !datesProblem(old.chain);
      const effect = stops
        ? 'It replaced a valid one, so signing has stopped'
        : 'The credential cannot sign with it now';
      context.warnings.add(`The certificate ${problem}. ${effect}.`);
    }
    // The admin's certificate takes the place of one that a profile's CA still owes.
    return indexed({
      ...withChain(old, chain),
      issuance: old.issuance && { ...old.issuance, order: undefined, problem: undefined },
    });
  });
}

/** These are signatures by the owner's key too, so none is made without its audit record. */
function subjectKey(
  context: ActorContext,
  credential: Credential,
  event: 'credential.csr' | 'credential.self-signed',
  subject: string,
): SubjectKey {
  checkNotRevoked(credential);
  const { credentialID, userID, keySpec, publicKey } = credential;
  return {
    keySpec,
    publicKey,
    async signDigest(digest) {
      const entry = { event, userID, credentialID, hashes: [toBase64(digest)], description: subject };
      const item = { digest, algorithm: defaultAlgorithm(keySpec) };
      const [signature] = await auditedChange(context, entry, () => signDigests(context, credential, [item]));
      if (!signature) throw unavailable('KMS');
      return signature;
    },
  };
}
