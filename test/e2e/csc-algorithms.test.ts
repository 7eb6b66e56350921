import { X509Certificate } from 'node:crypto';
import { beforeAll, describe, expect, test } from 'vitest';
import { useDeployment } from '../support/deployment.ts';
import { newDocument, OID, verifies } from '../support/documents.ts';
import { ok } from '../support/http.ts';
import { pssParams } from '../support/pss.ts';

const tenant = useDeployment();

const versions = {
  v1: { hashes: 'hash', hashAlgorithm: 'hashAlgo' },
  v2: { hashes: 'hashes', hashAlgorithm: 'hashAlgorithmOID' },
};

const hashLengths = Object.entries({ sha256: 32, sha384: 48, sha512: 64 });
const rsa = hashLengths.flatMap(([hash, bytes]) => [
  { name: `${hash}WithRSA`, hash, signAlgo: OID[`${hash}WithRsa`] },
  { name: `rsaEncryption beside ${hash}`, hash, signAlgo: OID.rsaEncryption, namesHash: true },
  { name: `RSASSA-PSS with ${hash}`, hash, signAlgo: OID.rsaPss, signAlgoParams: pssParams(hash, bytes) },
]);
const ecdsa = hashLengths.map(([hash]) => ({ name: `ECDSA with ${hash}`, hash, signAlgo: OID[`${hash}WithEcdsa`] }));

const rsaKey = (len: number) => ({
  len,
  algo: [OID.sha256WithRsa, OID.sha384WithRsa, OID.sha512WithRsa, OID.rsaEncryption, OID.rsaPss],
});
const ecKey = (len: number, curve: string, ...hashes: number[]) => ({
  len,
  curve,
  algo: hashes.map((bits) => OID[`sha${bits}WithEcdsa`]),
});

describe.each([
  ['RSA_2048', rsaKey(2048), rsa],
  ['RSA_3072', rsaKey(3072), rsa],
  ['RSA_4096', rsaKey(4096), rsa],
  ['ECC_NIST_P256', ecKey(256, '1.2.840.10045.3.1.7', 256, 384, 512), ecdsa],
  ['ECC_NIST_P384', ecKey(384, '1.3.132.0.34', 384, 256, 512), ecdsa],
  ['ECC_NIST_P521', ecKey(521, '1.3.132.0.35', 512, 256, 384), ecdsa],
])('%s', (keySpec, key, algorithms) => {
  let signer;
  beforeAll(async () => {
    signer = await tenant.newSigner({ keySpec });
  });

  describe.each(Object.entries(versions))('in %s', (version, names) => {
    const csc = (method, json) =>
      ok(signer.csc(method, { credentialID: signer.credentialID, ...json }, `/csc/${version}`));
    let info;
    beforeAll(async () => {
      info = await csc('credentials/info', {});
    });

    test('credentials/info describes the key', () => {
      expect(info.key).toEqual({ status: 'enabled', ...key });
    });

    test.each(algorithms)('$name verifies against the certificate', async (algorithm) => {
      const { hash, signAlgo, signAlgoParams, namesHash } = algorithm;
      const document = newDocument(hash);
      const hashes = { [names.hashes]: [document.hash] };
      const hashAlgorithm = { [names.hashAlgorithm]: OID[hash] };
      const { SAD } = await csc('credentials/authorize', { numSignatures: 1, ...hashes, ...hashAlgorithm });
      const request = { SAD, ...hashes, ...(namesHash && hashAlgorithm), signAlgo, signAlgoParams };
      const { signatures } = await csc('signatures/signHash', request);

      const certificate = new X509Certificate(Buffer.from(info.cert.certificates[0], 'base64'));
      expect(signatures).toHaveLength(1);
      expect(verifies(certificate, document, signatures[0], { pss: signAlgo === OID.rsaPss })).toBe(true);
    });
  });
});
