import { X509Certificate } from 'node:crypto';
import { fieldsOf, integerOf, octetsOf, readDer, timeOf } from '../../lib/formats/asn1/der-reader.ts';
import { hashesOf, newDocument, OID, verifies } from './documents.ts';
import { ok } from './http.ts';
import { type Tenant, unique } from './tenant.ts';

export const DAY = 86_400;

/** Of the built-in CA, for 30 days, and for P-256 credentials that sign unattended, unless told otherwise. */
export async function newProfile(tenant: Tenant, fields = {}): Promise<string> {
  const profile = {
    id: unique('profile'),
    authority: 'built-in',
    subject: 'CN={name},O=Example',
    validity: 30 * DAY,
    credential: { keySpec: 'ECC_NIST_P256', authMode: 'explicit', multisign: 10 },
    ...fields,
  };
  return (await ok(tenant.admin('POST', '/certificate-profiles', profile))).id;
}

export async function newAuthority(tenant: Tenant, fields): Promise<string> {
  return (await ok(tenant.admin('POST', '/authorities', { id: unique('ca'), ...fields }))).id;
}

export const cmpFields = ({ url, reference, secret }) => ({ type: 'cmp', url, reference, secret });

export const leafOf = ({ certificate }) => new X509Certificate(certificate.chain[0]);

/** A new user with a credential of the profile. `created` is the admin API's answer. */
export async function newProfileSigner(tenant: Tenant, certificateProfile: string, fields = {}, name = 'Test Signer') {
  const { userID } = await tenant.newUser({ name, password: undefined });
  const created = await ok(tenant.admin('POST', '/credentials', { userID, certificateProfile, ...fields }));
  const { credentialID } = created;
  const path = `/credentials/${credentialID}`;
  let client;
  /** With a fresh token, so that it works when the clock has been moved. */
  async function csc(method: string, json = {}) {
    client ??= await tenant.newClient({ users: [userID] });
    const token = await tenant.token(client, `seat:${userID}`);
    return tenant.call(`/csc/v2/${method}`, { token, json: { credentialID, ...json } });
  }
  return {
    userID,
    credentialID,
    created,
    path,
    csc,
    show: () => ok(tenant.admin('GET', path)),
    renew: () => tenant.admin('POST', `${path}/renew`),
    revoke: (reason = 'keyCompromise') => tenant.admin('POST', `${path}/revoke`, { reason }),
    /** Signs, and gives the certificate that CSC lists, if the signature verifies against it. */
    async signAndVerify(): Promise<X509Certificate | false> {
      const document = newDocument();
      const hashes = hashesOf([document]);
      const { SAD } = await ok(csc('credentials/authorize', { numSignatures: 1, hashes }));
      const { signatures } = await ok(csc('signatures/signHash', { SAD, hashes, signAlgo: OID.sha256WithEcdsa }));
      const { cert } = await ok(csc('credentials/info'));
      const certificate = new X509Certificate(Buffer.from(cert.certificates[0], 'base64'));
      return verifies(certificate, document, signatures[0]) && certificate;
    },
  };
}

export async function fetchCrl(tenant: Tenant) {
  const { bytes } = await tenant.call('/ca/crl', { headers: { accept: '*/*' } });
  const [content, , signature] = fieldsOf(readDer(bytes));
  const [, , , thisUpdate, nextUpdate, ...rest] = fieldsOf(content);
  const extensions = fieldsOf(fieldsOf(rest.pop())[0]);
  return {
    bytes,
    signed: content.bytes,
    signature: signature.content.subarray(1),
    number: Number(integerOf(readDer(octetsOf(fieldsOf(extensions[1])[1])))),
    thisUpdate: timeOf(thisUpdate),
    nextUpdate: timeOf(nextUpdate),
    serialNumbers: rest.flatMap(fieldsOf).map((entry) => fieldsOf(entry)[0].content.toString('hex').toUpperCase()),
  };
}
