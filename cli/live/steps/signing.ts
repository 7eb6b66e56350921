import { causes } from '../trial/causes.ts';
import { createCredential, selfSign } from '../trial/credentials.ts';
import { check, NothingToTry } from '../trial/finding.ts';
import { signDocument, signHash } from '../trial/signatures.ts';
import type { Step } from '../trial/trial.ts';

const signing: Step = {
  name: 'signing',
  after: 'new key',
  cause: causes.role('signing', 'kms:Sign or the tables'),
  async run(trial) {
    const { call, ...signed } = await signHash(trial, trial.signer);
    trial.signed = signed;
    const { status } = await trial.probe.send('/csc/v1/signatures/signHash', { ...call, orStatus: [400] });
    check(status === 400, 'A SAD for one signature was answered twice.', 'A proxy or CDN caches answers to POST.');
    return 'the signature verifies, and its SAD works only once';
  },
};

const documents: Step = {
  name: 'documents',
  after: 'new key',
  cause: causes.role('documents', 'kms:Sign or the tables'),
  async run(trial) {
    if (!trial.signsDocuments) throw new NothingToTry("TRIDENT's dialect has no signDoc.");
    await signDocument(trial, trial.signer, 'B-B');
    return 'a CAdES signature from signDoc and signPolling verifies';
  },
};

const adoptedKey: Step = {
  name: 'adopted key',
  after: 'enrolment',
  cause:
    "The key is not in the prop adoptableKeys, or its policy shuts out the enrolment or the signing function's role.",
  async run(trial) {
    const { adopt: keyArn } = trial.options;
    if (!keyArn) throw new NothingToTry('To try a key of adoptableKeys, pass --adopt ARN.');
    await signHash(trial, await selfSign(trial, await createCredential(trial, { keyArn })));
    return `a signature by ${keyArn} verifies`;
  },
};

export const signingSteps = [signing, documents, adoptedKey];
