import { createHash } from 'node:crypto';
import { hashesOf, OID, type TestDocument } from './documents.ts';
import { codeFlow } from './form-browser.ts';
import type { Signer, Tenant } from './tenant.ts';

type Members = Record<string, unknown>;

export const TRIDENT_CSC = '/trustedx-resources/csc/v2';
export const AUTH_SERVER = '/trustedx-authserver/oauth';
export const RAW = '/trustedx-resources/esigp/v1/signatures/server/raw';
export const USE_SCOPE = 'urn:safelayer:eidas:sign:identity:use:server';
export const PROFILE_SCOPE = 'urn:safelayer:eidas:sign:identity:profile';

/** The token response of a code flow on the CSC dialect's own OAuth endpoints. */
export function cscFlow(tenant: Tenant, signer: Signer, query: Members, base = TRIDENT_CSC) {
  const paths = { authorizePath: `${base}/oauth2/authorize`, tokenPath: `${base}/oauth2/token` };
  return codeFlow(tenant, signer, query, paths);
}

export function credentialScope({ credentialID }: Signer, documents: TestDocument[]) {
  const hashes = hashesOf(documents).join(',');
  return { scope: 'credential', credentialID, numSignatures: documents.length, hashes, hashAlgorithmOID: OID.sha256 };
}

/** An access token from the native authorization server. `fields` go on the approval form. */
export async function nativeToken(tenant: Tenant, signer: Signer, query: Members, fields = {}): Promise<string> {
  const options = { authorizePath: AUTH_SERVER, tokenPath: `${AUTH_SERVER}/token`, fields };
  return (await codeFlow(tenant, signer, { scope: USE_SCOPE, ...query }, options)).access_token;
}

export function summaryOf(parts: Buffer[], algorithm = 'sha256') {
  return createHash(algorithm).update(Buffer.concat(parts)).digest('base64');
}

export function boundTo({ credentialID }: Signer, digests_summary: string, digests_summary_algorithm = 'SHA256') {
  return { sign_identity_id: credentialID, digests_summary, digests_summary_algorithm };
}

export const boundToDocuments = (signer: Signer, documents: TestDocument[]) =>
  boundTo(signer, summaryOf(documents.map(({ digest }) => digest)));

export function signRaw(tenant: Tenant, token: string | undefined, json: Members, accept = 'application/octet-string') {
  return tenant.call(RAW, { token, json, headers: { accept } });
}

// From RFC 8017, 9.2.
const digestInfoPrefixes: Record<string, string> = {
  sha1: '3021300906052b0e03021a05000414',
  sha256: '3031300d060960864801650304020105000420',
  sha384: '3041300d060960864801650304020205000430',
  sha512: '3051300d060960864801650304020305000440',
};

export function digestInfoOf({ algorithm, digest }: TestDocument) {
  return Buffer.concat([Buffer.from(digestInfoPrefixes[algorithm] ?? '', 'hex'), digest]);
}

export const asDigest = ({ algorithm, hash }: TestDocument) => ({
  signature_algorithm: `rsa-${algorithm}`,
  digest_value: hash,
});

export const asDigestInfo = (document: TestDocument) => ({
  signature_algorithm: 'rsa-pkcs1',
  data: digestInfoOf(document).toString('base64'),
});
