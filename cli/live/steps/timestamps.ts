import { randomBytes, X509Certificate } from 'node:crypto';
import { readHashAlgorithm } from '../../../lib/basics/algorithms/algorithm-names.ts';
import { readToken } from '../../../lib/formats/timestamps/token.ts';
import { check, NothingToTry } from '../trial/finding.ts';
import { SHA256_OID, signDocument } from '../trial/signatures.ts';
import type { Step } from '../trial/trial.ts';

const timestamp: Step = {
  name: 'time stamp',
  after: 'new key',
  cause:
    'The service in the prop timestampAuthority is down or refuses the login. With the built-in unit, the calling ' +
    'function may not invoke it, or it may not use its key. Search the logs for the request id.',
  async run(trial) {
    if (!trial.methods.v1.includes('signatures/timestamp')) {
      throw new NothingToTry('Neither of the props builtInCa and timestampAuthority is set.');
    }
    const info = await trial.probe.json<{ timestampHashAlgorithmOID?: string }>('/csc/v1/info', { json: {} });
    const { oid: hashAlgo, bytes } = readHashAlgorithm(info.timestampHashAlgorithmOID ?? SHA256_OID);
    const digest = randomBytes(bytes);
    const nonce = randomBytes(8).toString('hex');
    const call = { token: await trial.serviceToken(), json: { hash: digest.toString('base64'), hashAlgo, nonce } };
    const answer = await trial.probe.json<{ timestamp: string }>('/csc/v1/signatures/timestamp', call);
    const token = readToken(Buffer.from(answer.timestamp, 'base64'));
    check(token.digest.equals(digest) && token.nonce === BigInt(`0x${nonce}`), 'The token is for another request.');
    const unit = new X509Certificate(token.certificates[0] ?? '');
    const { builtInCa } = trial;
    const isBuiltIn = builtInCa && unit.issuer === builtInCa.subject;
    if (isBuiltIn) check(unit.verify(builtInCa.publicKey), "The unit's certificate does not verify with the CA's.");
    // The documents function asks under a role of its own.
    if (trial.signsDocuments) await signDocument(trial, trial.signer, 'B-T');
    return `a token from ${isBuiltIn ? 'the built-in unit' : unit.subject.replaceAll('\n', ', ')} verifies`;
  },
};

export const timestampSteps = [timestamp];
