import { createHash, verify, X509Certificate } from 'node:crypto';
import { defaultAlgorithm, type KeySpecName } from '../../lib/algorithms/algorithms.ts';
import { Refusal } from '../../lib/basics/errors.ts';
import { type PreparedPdf, preparePdf } from './prepare.ts';

export interface PdfFile {
  name: string;
  bytes: Uint8Array;
}

export interface PdfSigner {
  /** DER, leaf first. */
  certificates: Uint8Array[];
  keySpec: KeySpecName;
  /** Called once, with one digest per file. It signs with `defaultAlgorithm(keySpec)`. */
  signDigests(digests: Uint8Array[]): Promise<Uint8Array[]>;
}

export interface SignPdfsOptions {
  reason?: string | undefined;
  location?: string | undefined;
  /** Called after each file of each stage. The approval lies between the two stages. */
  onProgress?(progress: { stage: 'prepare' | 'embed'; name: string; done: number; total: number }): void;
}

/** Adds a PAdES-BASELINE-B signature to each file, with one approval, which is asked for only if every file is fit. */
export async function signPdfs(
  files: PdfFile[],
  signer: PdfSigner,
  { reason, location, onProgress }: SignPdfsOptions = {},
): Promise<Uint8Array[]> {
  const total = files.length;
  if (total === 0) return [];
  const [certificate, ...issuers] = signer.certificates;
  if (!certificate) throw new Refusal('certificate_missing', 'The credential has no certificate');
  const { publicKey } = new X509Certificate(certificate);
  const { keySpec } = signer;
  const hash = defaultAlgorithm(keySpec).hash.name;

  const prepared: (PreparedPdf & { name: string })[] = [];
  const problems: string[] = [];
  for (const [index, { name, bytes }] of files.entries()) {
    await preparePdf(bytes, { certificate, issuers, keySpec, reason, location }).then(
      (pdf) => prepared.push({ ...pdf, name }),
      (error: Error) => problems.push(`${name}: ${error.message}`),
    );
    onProgress?.({ stage: 'prepare', name, done: index + 1, total });
  }
  if (problems.length > 0) throw new Refusal('invalid_parameter', problems.join('\n'));

  const digests = prepared.map(({ signedAttributes }) => createHash(hash).update(signedAttributes).digest());
  const signatures = await signer.signDigests(digests);
  if (signatures.length !== total) {
    throw new Refusal('internal', `Expected one signature per file (${total}), but got ${signatures.length}`);
  }

  const signed: Uint8Array[] = [];
  for (const [index, { name, signedAttributes, embed }] of prepared.entries()) {
    const signature = signatures[index];
    if (!signature || !verify(hash, signedAttributes, publicKey, signature)) {
      throw new Refusal('internal', `${name}: the signature that came back does not verify against the certificate`);
    }
    signed.push(await embed(signature));
    onProgress?.({ stage: 'embed', name, done: index + 1, total });
  }
  return signed;
}
