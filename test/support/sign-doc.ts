import { newDocument, type TestDocument } from './documents.ts';
import { ok } from './http.ts';
import type { Signer } from './tenant.ts';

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
