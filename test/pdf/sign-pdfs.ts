import type { PdfOptions } from '../../cli/pdf/options.ts';
import { documentOptions } from '../../cli/signing/format-options.ts';
import { appearanceFor } from '../../client/appearance.ts';
import { defaultAlgorithm, type KeySpecName } from '../../lib/basics/algorithms/algorithms.ts';
import { Refusal } from '../../lib/basics/errors.ts';
import { type BatchOptions, prepareBatch } from '../../lib/formats/documents/batch.ts';
import type { DocumentRequest } from '../../lib/formats/documents/types.ts';
import type { Source } from '../../lib/formats/pdf/reading/source.ts';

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

export type SignPdfsOptions = PdfOptions & Pick<BatchOptions, 'onProgress' | 'onWarning'>;

/** The engine as `kms-csc sign --level B-B` drives it, but with a signer in this process and no service. */
export async function signPdfs(files: PdfFile[], signer: PdfSigner, options: SignPdfsOptions = {}): Promise<Source[]> {
  if (files.length === 0) return [];
  const { certificates, keySpec } = signer;
  if (!certificates[0]) throw new Refusal('certificate_missing', 'The credential has no certificate');
  const { field, certify, onProgress, onWarning } = options;
  const wanted = await documentOptions(options);
  const now = new Date();
  const settings = {
    format: 'PAdES',
    algorithm: defaultAlgorithm(keySpec),
    envelope: certify ? 'Certification' : 'Revision',
    properties: wanted.properties,
    pdf: { field, appearance: await appearanceFor(wanted, certificates[0], now) },
  } satisfies Partial<DocumentRequest>;

  const requests = files.map(({ name, content }) => ({ ...settings, label: name, document: content }));
  const batch = await prepareBatch(requests, { certificates, now, onProgress, onWarning });
  const signatures = await signer.signDigests(batch.documents.map(({ digest }) => digest));
  return (await batch.finish(signatures)).documents.map(({ output }) => output);
}
