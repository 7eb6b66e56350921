import { createPublicKey, generateKeyPair, randomBytes, sign } from 'node:crypto';
import { promisify } from 'node:util';
import { toPem } from '../../lib/formats/asn1/pem.ts';
import { buildCertificate, DAY_MS, type Issuer } from '../../lib/formats/certificates/building/build.ts';

export interface IssueRequest {
  publicKeyPem: string;
  /** RFC 4514. */
  subject: string;
  notBefore?: Date;
  notAfter?: Date;
}

export interface ThrowawayCa {
  certificatePem: string;
  /** Answers the new certificate and then the CA's, in PEM. */
  issue(request: IssueRequest): Promise<string>;
}

/** A root CA whose key lives only in this process. */
export async function createThrowawayCa(): Promise<ThrowawayCa> {
  const { publicKey, privateKey } = await promisify(generateKeyPair)('ec', { namedCurve: 'P-256' });
  const issuer: Issuer = {
    // Trust stores look a CA up by name, so no two may share one.
    name: `CN=Throwaway CA ${randomBytes(4).toString('hex')},O=kms-csc sandbox`,
    keySpec: 'ECC_NIST_P256',
    publicKey: publicKey.export({ type: 'spki', format: 'der' }),
    sign: async (data) => sign('sha256', data, privateKey),
  };
  const root = await buildCertificate(
    {
      subject: issuer.name,
      publicKey: issuer.publicKey,
      role: 'authority',
      notBefore: inYears(-10),
      notAfter: inYears(20),
    },
    issuer,
  );
  const certificatePem = toPem('CERTIFICATE', root);
  return {
    certificatePem,
    async issue({ publicKeyPem, subject, notBefore, notAfter = inYears(10) }) {
      const subjectKey = createPublicKey(publicKeyPem).export({ type: 'spki', format: 'der' });
      const leaf = await buildCertificate(
        { subject, publicKey: subjectKey, role: 'signer', notBefore, notAfter },
        issuer,
      );
      return toPem('CERTIFICATE', leaf) + certificatePem;
    },
  };
}

function inYears(years: number): Date {
  return new Date(Date.now() + years * 365 * DAY_MS);
}
