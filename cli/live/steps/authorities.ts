import { X509Certificate } from 'node:crypto';
import type { CredentialView } from '../../../functions/admin/credential-view.ts';
import { factsOf } from '../../../lib/formats/certificates/reading/certificate-facts.ts';
import { readCrl } from '../../../lib/formats/revocation/crl.ts';
import { causes } from '../trial/causes.ts';
import { createCredential, credentialPath, signerOf } from '../trial/credentials.ts';
import { check, NothingToTry } from '../trial/finding.ts';
import { signDocument, signHash } from '../trial/signatures.ts';
import type { Signer, Step, Trial } from '../trial/trial.ts';

const HOUR = 3600;
const DAY = 86_400;
const STILL_WAKING =
  /503: (No spare key is ready for the credential yet|The credential's certificate has not come|Another request)/;
const DER_SEQUENCE = 0x30;

async function certifiedBy(trial: Trial, authority: string): Promise<Signer> {
  const id = `${trial.name}-${trial.made.length}`;
  await trial.create('certificate-profiles', id, {
    id,
    authority,
    subject: 'CN={userID}',
    validity: DAY,
    renew: false,
  });
  const path = credentialPath(await createCredential(trial, { certificateProfile: id, keySpec: 'ECC_NIST_P256' }));
  return trial.patiently(/is pending/, async () => {
    const credential = await trial.admin<CredentialView>(path);
    const problem = credential.pending?.problem ?? '';
    check(credential.certificate, `The certificate from ${authority} is pending. ${problem}`.trim());
    return signerOf(credential);
  });
}

async function revoke(trial: Trial, signer: Signer): Promise<void> {
  const json = { reason: 'cessationOfOperation' };
  const { revocation } = await trial.admin<CredentialView>(`${credentialPath(signer)}/revoke`, { json });
  check(revocation && !revocation.unconfirmed?.length, 'The authority did not confirm the revocation.');
}

/** As validators fetch these files: they accept any type. */
async function download(trial: Trial, path: string, orStatus?: number[]): Promise<Buffer | undefined> {
  const { status, bytes } = await trial.probe.send(path, { headers: { Accept: '*/*' }, orStatus });
  if (status === 404) return undefined;
  // Every such file is longer than 127 bytes, and so has a second byte that is not text.
  check(bytes[0] === DER_SEQUENCE && [0x81, 0x82, 0x83].includes(bytes[1] ?? 0), `${path} is not DER.`, causes.binary);
  return bytes;
}

const builtInCa: Step = {
  name: 'built-in CA',
  after: 'new key',
  cause:
    `${causes.role('enrolment', "the CA's key")} If signDoc failed, the documents function cannot reach the ` +
    'time stamps, or fetch /ca/crl at the base URL.',
  async run(trial) {
    const der = await download(trial, '/ca/certificate', [404]);
    if (!der) throw new NothingToTry('The prop builtInCa is not set.');
    trial.builtInCa = new X509Certificate(der);
    const signer = await certifiedBy(trial, 'built-in');
    check(signer.certificate.verify(trial.builtInCa.publicKey), "The certificate does not verify with the CA's.");
    const { signsDocuments } = trial;
    if (signsDocuments) await signDocument(trial, signer, 'B-LTA');

    await revoke(trial, signer);
    const crl = readCrl((await download(trial, '/ca/crl')) ?? Buffer.alloc(0), factsOf(der));
    const { revocation } = crl.statementOn(factsOf(signer.certificate.raw));
    check(revocation, 'The CRL does not list the revoked certificate.', 'A proxy or CDN caches /ca/crl.');
    return `a certificate was issued, ${signsDocuments ? 'signed at B-LTA, ' : ''}was revoked and is on the CRL`;
  },
};

const otherAuthorities: Step = {
  name: 'authorities',
  after: 'new key',
  cause: "The CA cannot be reached or refuses the request, or the enrolment function's role may not use it.",
  async run(trial) {
    const { authority: ids = [] } = trial.options;
    if (ids.length === 0) throw new NothingToTry('To try an outside CA, pass --authority ID.');
    for (const id of ids) {
      const signer = await certifiedBy(trial, id);
      await signHash(trial, signer);
      await revoke(trial, signer);
    }
    return `a certificate from ${ids.join(', ')} signed and was revoked`;
  },
};

const keyOnDemand: Step = {
  name: 'on demand',
  after: 'signing',
  cause: `The authorization function cannot invoke the waking function. ${causes.role('waking', 'a spare key or the CA')}`,
  async run(trial) {
    const authority = trial.builtInCa ? 'built-in' : trial.options.authority?.[0];
    if (!authority) throw new NothingToTry('It needs the prop builtInCa, or --authority ID.');
    const id = `${trial.name}-on-demand`;
    const profile = { id, authority, subject: 'CN={userID}', validity: HOUR, keyOnDemand: true, spareKeys: 1 };
    await trial.create('certificate-profiles', id, { ...profile, credential: { keySpec: 'ECC_NIST_P256' } });
    const idle = await createCredential(trial, { certificateProfile: id });
    check(!idle.keyArn, 'The credential has a key before its first use.');

    const started = Date.now();
    const json = { credentialID: idle.credentialID };
    await trial.patiently(STILL_WAKING, async () =>
      trial.probe.json('/csc/v1/credentials/info', { token: await trial.serviceToken(), json }),
    );
    const seconds = Math.ceil((Date.now() - started) / 1000);
    await signHash(trial, signerOf(await trial.admin<CredentialView>(credentialPath(idle))));
    return `an idle credential woke in ${seconds} s with a certificate from ${authority}, and signed`;
  },
};

export const authoritySteps = [builtInCa, otherAuthorities, keyOnDemand];
