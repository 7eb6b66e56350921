import { constants, generateKeyPairSync, type KeyObject, sign } from 'node:crypto';
import { afterAll, beforeEach } from 'vitest';
import { defaultAlgorithm, type KeySpecName, keySpecs } from '../../lib/basics/algorithms/algorithms.ts';
import { type BatchOptions, prepareBatch } from '../../lib/formats/documents/batch.ts';
import type { DocumentRequest, PreparedDocument } from '../../lib/formats/documents/types.ts';
import { allBytes } from '../../lib/formats/pdf/reading/source.ts';
import { timestampClient } from '../../lib/formats/timestamps/client.ts';
import { daysFromNow } from '../support/pki/certificates.ts';
import { type IssueOptions, startStandInPki } from '../support/stand-in-pki.ts';

function newKeyPair(keySpec: KeySpecName) {
  const { family, bits } = keySpecs[keySpec];
  return family === 'rsa'
    ? generateKeyPairSync('rsa', { modulusLength: bits })
    : generateKeyPairSync('ec', { namedCurve: `P-${bits}` });
}

function signWith(key: KeyObject, { algorithm: { scheme, hash }, signedBytes }: PreparedDocument) {
  const padding = scheme === 'pss' ? { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: hash.bytes } : {};
  return sign(hash.name, signedBytes, { key, ...padding });
}

/** The document engine with keys in this process, and a stand-in PKI that each test finds without faults. */
export async function useLocalEngine() {
  const pki = await startStandInPki();
  beforeEach(() => pki.reset());
  afterAll(() => pki.close());
  const services = { timestamp: timestampClient({ url: pki.tsaUrl }) };

  function newSigner(keySpec: KeySpecName = 'ECC_NIST_P256', issueOptions: IssueOptions = {}) {
    const keys = newKeyPair(keySpec);
    const publicKey = keys.publicKey.export({ type: 'spki', format: 'der' });
    const holder = pki.issue({ publicKey, notAfter: daysFromNow(365), ...issueOptions });

    async function prepare(requests: Partial<DocumentRequest>[], options: Partial<BatchOptions> = {}) {
      const whole = requests.map((request) => ({ algorithm: defaultAlgorithm(keySpec), ...request }));
      const batch = await prepareBatch(whole, { certificates: holder.chain, services, ...options });
      return { ...batch, signatures: batch.documents.map((document) => signWith(keys.privateKey, document)) };
    }
    async function signAll(requests: Partial<DocumentRequest>[], options?: Partial<BatchOptions>) {
      const { finish, signatures } = await prepare(requests, options);
      const { documents, validationInfo } = await finish(signatures);
      return { documents, validationInfo, files: documents.map(({ output }) => allBytes(output)) };
    }
    const signOne = async (request: Partial<DocumentRequest>, options?: Partial<BatchOptions>) =>
      (await signAll([request], options)).files[0];
    return { holder, prepare, signAll, signOne };
  }
  return { pki, services, newSigner, ...newSigner() };
}
