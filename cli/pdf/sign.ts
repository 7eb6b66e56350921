import { defaultAlgorithm, type KeySpecName } from '../../lib/algorithms/algorithms.ts';
import { Refusal } from '../../lib/basics/errors.ts';
import { type BatchOptions, prepareBatch } from '../../lib/documents/batch.ts';
import type { DocumentRequest } from '../../lib/documents/types.ts';
import type { Source } from '../../lib/pdf/source.ts';
import { appearanceFor, type PdfOptions } from './options.ts';

export interface PdfFile {
  name: string;
  content: Uint8Array | Source;
}

export interface PdfSigner {
  /** DER, leaf first. */
  certificates: Uint8Array[];
  keySpec: KeySpecName;
  /** Called once, with one digest per file. It signs with `defaultAlgorithm(keySpec)`. */
  signDigests(digests: Uint8Array[]): Promise<Uint8Array[]>;
}

export type SignPdfsOptions = PdfOptions & Pick<BatchOptions, 'onProgress'>;

/** Adds a PAdES-BASELINE-B signature to each file, with one approval, which is asked for only if every file is fit. */
export async function signPdfs(files: PdfFile[], signer: PdfSigner, options: SignPdfsOptions = {}): Promise<Source[]> {
  if (files.length === 0) return [];
  const { certificates, keySpec } = signer;
  if (!certificates[0]) throw new Refusal('certificate_missing', 'The credential has no certificate');
  const { reason, location, field, certify, onProgress } = options;
  const now = new Date();
  const settings = {
    format: 'PAdES',
    algorithm: defaultAlgorithm(keySpec),
    envelope: certify ? 'Certification' : 'Revision',
    properties: { ...(reason && { reason }), ...(location && { place: { city: location } }) },
    pdf: { field, appearance: await appearanceFor(options, certificates[0], now) },
  } satisfies Partial<DocumentRequest>;

  const requests = files.map(({ name, content }) => ({ ...settings, label: name, document: content }));
  const batch = await prepareBatch(requests, { certificates, now, onProgress });
  const signatures = await signer.signDigests(batch.documents.map(({ digest }) => digest));
  return (await batch.finish(signatures)).documents.map(({ output }) => output);
}
