import { createHash } from 'node:crypto';
import { allBytes, bytesSource } from '../../../lib/formats/pdf/reading/source.ts';
import { prepareSignature } from '../../../lib/formats/pdf/signing/prepare.ts';
import { appendValidationData } from '../../../lib/formats/pdf/signing/validation-data.ts';
import type { ValidationData } from '../../../lib/formats/revocation/types.ts';
import { samplePdf } from '../../tools/sample-pdf.ts';
import type { MatrixCase } from './cases.ts';

export type MatrixRequest = MatrixCase & ({ document: Uint8Array } | { digest: Uint8Array });

/** One way to a signature: `signDoc`, the client library or the engine alone. */
export interface SigningPath {
  /** Gives the signed document or the detached signature, and for a PDF's digest at B-LT also `validationInfo`. */
  sign(request: MatrixRequest): Promise<{ bytes: Uint8Array; validationInfo?: ValidationData }>;
  /** The root of the signers and of the time-stamping unit. */
  caPem: string;
  /** A date at which every signer's certificate has expired, and the unit's has not. */
  afterExpiry: Date;
}

export interface SignedCase {
  original: Buffer;
  signed: Buffer;
  /** The original, if the signature is detached. */
  content?: Buffer;
}

const samples = {
  PAdES: async () => Buffer.from(await samplePdf()),
  CAdES: async () => Buffer.from(Array.from({ length: 300 }, (_, index) => index)),
  XAdES: async () =>
    Buffer.from(`<?xml version="1.0"?>\r\n<order xmlns="urn:shop" z='1' a="2">Grüße &amp; <b/></order>\n`),
  JAdES: async () => Buffer.from('{ "amount": 1.50, "to": "Zoë" }\n'),
};

export async function signCase(path: SigningPath, wanted: MatrixCase): Promise<SignedCase> {
  const { format, envelope, algorithm } = wanted;
  const original = await samples[format]();
  const sign = async (request: object) => Buffer.from((await path.sign({ ...wanted, ...request })).bytes);
  if (envelope === 'Parallel') {
    return { original, signed: await sign({ document: await sign({ document: original, envelope: 'Attached' }) }) };
  }
  if (envelope) {
    return {
      original,
      signed: await sign({ document: original }),
      ...(envelope === 'Detached' && { content: original }),
    };
  }
  if (format === 'PAdES') return { original, signed: await signPdfByDigest(path, wanted, original) };
  const digest = createHash(algorithm.hash.name).update(original).digest();
  return { original, signed: await sign({ digest }), content: original };
}

/** As an application does that keeps its PDF to itself. */
async function signPdfByDigest(path: SigningPath, wanted: MatrixCase, pdf: Buffer): Promise<Buffer> {
  const { digest, embed } = prepareSignature(bytesSource(pdf), { hash: wanted.algorithm.hash.name, reserve: 16_384 });
  const { bytes, validationInfo } = await path.sign({ ...wanted, digest });
  return allBytes(validationInfo ? appendValidationData(embed(bytes), validationInfo) : embed(bytes));
}
