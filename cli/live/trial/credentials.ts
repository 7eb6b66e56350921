import { createPublicKey, X509Certificate } from 'node:crypto';
import type { CredentialView } from '../../../functions/admin/credential-view.ts';
import { check } from './finding.ts';
import type { Signer, Trial } from './trial.ts';

/** Only this failure is safe to repeat: the service keeps the key, and the next request takes it over. */
const KEY_IS_KEPT = /503: The new key/;

export const credentialPath = ({ credentialID }: { credentialID: string }) =>
  `/credentials/${encodeURIComponent(credentialID)}`;

export async function createCredential(trial: Trial, members: object): Promise<CredentialView> {
  const json = { userID: trial.name, authMode: 'explicit', pin: trial.pin, ...members };
  const credential = await trial
    .patiently(KEY_IS_KEPT, () => trial.admin<CredentialView>('/credentials', { json }))
    .catch((error) => {
      trial.hasLeftKeyWaiting ||= KEY_IS_KEPT.test(error.message);
      throw error;
    });
  trial.made.push(credentialPath(credential));
  return credential;
}

export function signerOf({ credentialID, publicKey = '', certificate: view }: CredentialView): Signer {
  const certificate = new X509Certificate(view?.chain?.[0] ?? '');
  check(certificate.publicKey.equals(createPublicKey(publicKey)), 'The certificate is for another key.');
  return { credentialID, certificate };
}

export async function selfSign(trial: Trial, credential: { credentialID: string }): Promise<Signer> {
  const call = { json: { subject: `CN=${trial.name}`, days: 1 } };
  const path = `${credentialPath(credential)}/self-signed`;
  const signer = signerOf(await trial.withNewKey(() => trial.admin<CredentialView>(path, call)));
  check(signer.certificate.verify(signer.certificate.publicKey), "The certificate's signature does not verify.");
  return signer;
}
