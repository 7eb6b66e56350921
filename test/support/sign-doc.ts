import { newDocument, OID, type TestDocument } from './documents.ts';
import { ok } from './http.ts';
import { leafOf, newProfile } from './profiles.ts';
import type { Signer, Tenant } from './tenant.ts';

type Members = Record<string, unknown>;

export const fileOf = (content: Uint8Array | string, algorithm?: string) =>
  newDocument(algorithm, Buffer.from(content));

export const fromBase64 = (text: string) => Buffer.from(text, 'base64');

/** The body of `signDoc` for these files, as detached CAdES unless `entry` says otherwise. */
export function signDocBody({ credentialID, signAlgo }: Signer, files: TestDocument[], entry: Members = {}) {
  const usual = {
    signAlgo,
    signature_format: 'C',
    ...(!entry.signature_format && { signed_envelope_property: 'Detached' }),
  };
  return {
    credentialID,
    documents: files.map(({ content }) => ({ document: content.toString('base64'), ...usual, ...entry })),
  };
}

/** The same for their digests. */
export function digestsBody({ credentialID, signAlgo }: Signer, files: TestDocument[], entry: Members = {}) {
  return {
    credentialID,
    documentDigests: [{ hashes: files.map(({ hash }) => hash), signAlgo, signature_format: 'C', ...entry }],
  };
}

export function signDoc(signer: Signer, SAD: string, files: TestDocument[], entry?: Members, more?: Members) {
  return signer.csc('signatures/signDoc', { ...signDocBody(signer, files, entry), SAD, ...more });
}

export function signDigests(signer: Signer, SAD: string, files: TestDocument[], entry?: Members, more?: Members) {
  return signer.csc('signatures/signDoc', { ...digestsBody(signer, files, entry), SAD, ...more });
}

/** Approves the files with the signer's PIN, and gives the answer of `signDoc`. */
export async function approveAndSign(signer: Signer, files: TestDocument[], entry?: Members, more?: Members) {
  return ok(signDoc(signer, await signer.sadFor(files), files, entry, more));
}

export const poll = (signer: Signer, requestID: string, more?: Members) =>
  signer.csc('signatures/signPolling', { requestID, ...more });

/** Gives the signer a credential whose certificate comes from the built-in CA, for 30 days. */
export async function withBuiltInCertificate(tenant: Tenant, signer: Signer, fields: Members = {}): Promise<Signer> {
  const request = {
    userID: signer.user.userID,
    certificateProfile: await newProfile(tenant, { subject: 'CN=Test Signer' }),
    ...fields,
  };
  const created = await ok(tenant.admin('POST', '/credentials', request));
  const { credentialID, keySpec } = created;
  async function sadFor(files: TestDocument[]) {
    return signer.sadFor(files, { credentialID, PIN: fields.pin });
  }
  const signAlgo = keySpec.startsWith('RSA') ? OID.sha256WithRsa : OID.sha256WithEcdsa;
  return { ...signer, credentialID, signAlgo, sadFor, certificate: leafOf(created) };
}

export function importChain(tenant: Tenant, { credentialID }: Signer, chainPem: string) {
  const path = `/admin/credentials/${credentialID}/certificate`;
  return ok(tenant.call(path, { method: 'PUT', token: tenant.adminToken, body: chainPem }));
}

/** The audit records that follow the approval, each as its event and its reason. */
export async function trailAfterApproval(tenant: Tenant, { credentialID }: Signer) {
  const records = await tenant.audit({ credentialID });
  const since = records.findLastIndex(({ event }) => event === 'authorized');
  return records.slice(since + 1).map(({ event, reason }) => (reason ? `${event} ${reason}` : event));
}
