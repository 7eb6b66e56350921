import { createHash, randomBytes, verify } from 'node:crypto';
import { readCades } from '../../../lib/formats/verification/cms/cades.ts';
import { checkSignature } from '../../../lib/formats/verification/steps/signature.ts';
import { openStamp } from '../../../lib/formats/verification/steps/time.ts';
import { check } from './finding.ts';
import type { Signer, Trial } from './trial.ts';

export const SHA256_OID = '2.16.840.1.101.3.4.2.1';
const ECDSA_SHA256_OID = '1.2.840.10045.4.3.2';
const RSA_SHA256_OID = '1.2.840.113549.1.1.11';
/** Larger than the 8 KB that a firewall may let through. */
const DOCUMENT_BYTES = 32 * 1024;
const stampsAt = { 'B-B': 0, 'B-T': 1, 'B-LTA': 2 };
const ALTERED = 'Something between the function and this machine changes answers, or KMS signed with another key.';

/** Random, so that a signature on it commits nobody to anything. */
export function newDocument() {
  const bytes = randomBytes(DOCUMENT_BYTES);
  const digest = createHash('sha256').update(bytes).digest();
  return { bytes, digest, hash: digest.toString('base64') };
}

export function verifies({ certificate }: Signer, document: Buffer, signature: Buffer): boolean {
  return verify('sha256', document, certificate.publicKey, signature);
}

function signAlgoOf({ certificate }: Signer): string {
  return certificate.publicKey.asymmetricKeyType === 'rsa' ? RSA_SHA256_OID : ECDSA_SHA256_OID;
}

/** Through CSC v1, which is the same in every deployment. */
async function approve(trial: Trial, { credentialID }: Signer, hash: string) {
  const token = await trial.serviceToken();
  const json = { credentialID, numSignatures: 1, hash: [hash], PIN: trial.pin };
  const { SAD } = await trial.probe.json<{ SAD: string }>('/csc/v1/credentials/authorize', { token, json });
  return { token, approved: { credentialID, SAD } };
}

/** Answers the hash, and the request that signed it. Each attempt has its own approval, since a SAD expires soon. */
export function signHash(trial: Trial, signer: Signer) {
  return trial.withNewKey(async () => {
    const { bytes, hash } = newDocument();
    const { token, approved } = await approve(trial, signer, hash);
    const call = { token, json: { ...approved, hash: [hash], hashAlgo: SHA256_OID, signAlgo: signAlgoOf(signer) } };
    const { signatures } = await trial.probe.json<{ signatures: string[] }>('/csc/v1/signatures/signHash', call);
    const signature = Buffer.from(signatures[0] ?? '', 'base64');
    check(verifies(signer, bytes, signature), 'The signature does not verify with the certificate.', ALTERED);
    return { hash, call, requestId: trial.probe.lastRequestId };
  });
}

/** A CAdES signature that holds its document, fetched by polling. */
export async function signDocument(trial: Trial, signer: Signer, level: keyof typeof stampsAt): Promise<void> {
  const { bytes, hash } = newDocument();
  const document = {
    document: bytes.toString('base64'),
    signature_format: 'C',
    signed_envelope_property: 'Attached',
    conformance_level: `Ades-${level}`,
    signAlgo: signAlgoOf(signer),
  };
  const poll = await trial.withNewKey(async () => {
    const { token, approved } = await approve(trial, signer, hash);
    const json = { ...approved, documents: [document], operationMode: 'A', validity_period: 60_000 };
    const answer = await trial.probe.json<{ responseID: string }>('/csc/v2/signatures/signDoc', { token, json });
    return { token, json: { requestID: answer.responseID } };
  });
  const result = await trial.probe.json<{ DocumentWithSignature: string[] }>('/csc/v2/signatures/signPolling', poll);
  const signed = Buffer.from(result.DocumentWithSignature[0] ?? '', 'base64');
  const [found] = readCades(signed, undefined).signatures;
  const isSound = found && checkSignature(found).intact && found.claim?.certificate.der.equals(signer.certificate.raw);
  const [original] = found?.claim?.originals?.() ?? [];
  check(isSound && original?.equals(bytes), 'The signed document does not verify with the certificate.', ALTERED);
  const stamps = found?.stamps.filter((stamp) => openStamp(stamp).stated);
  check(stamps?.length === stampsAt[level], `The signed document lacks a time stamp of ${level}.`);
}
