import { PdfDocument } from '../../lib/formats/pdf/reading/document.ts';
import { allBytes, bytesSource } from '../../lib/formats/pdf/reading/source.ts';
import { prepareSignature, type SignatureOptions } from '../../lib/formats/pdf/signing/prepare.ts';
import { fieldsOf } from '../../lib/formats/pdf/structure/fields.ts';

export const ROOM = { hash: 'sha256', reserve: 16 } as const;
export const CONTENTS = Buffer.from('sixteen bytes..!');

export const open = (pdf: Uint8Array) => new PdfDocument(bytesSource(pdf));

/** The engine does not look into a signature, so these tests need no key. */
export function withSignature(pdf: Uint8Array, options: Partial<SignatureOptions> = {}): Buffer {
  return allBytes(prepareSignature(bytesSource(pdf), { ...ROOM, ...options }).embed(CONTENTS));
}

export function fieldIn(bytes: Uint8Array, name = 'Signature1') {
  const pdf = open(bytes);
  const field = fieldsOf(pdf).find((each) => each.name === name);
  if (!field) throw new Error(`There is no field ${name}`);
  return { pdf, ...field };
}

/** What signing appended. */
export const tailOf = (signed: Buffer, original: Uint8Array) => signed.toString('latin1', original.length);
export const numbersIn = (text: string) => [...text.matchAll(/^(\d+) 0 obj/gm)].map(([, number]) => Number(number));
