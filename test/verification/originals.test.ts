import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { isRefusal } from '../../lib/basics/errors.ts';
import { allBytes } from '../../lib/formats/pdf/reading/source.ts';
import { useLocalEngine } from '../documents/local-engine.ts';
import { readSignatures } from '../support/signatures.ts';

const { holder, prepare, signOne } = await useLocalEngine();
const document = Buffer.from("\uFEFF<order  id='1'>100 €<!-- note --></order>\r\n");
const other = Buffer.from('<order>900 €</order>');

const envelopes = [
  ['CAdES', 'Attached'],
  ['CAdES', 'Detached'],
  ['XAdES', 'Enveloped'],
  ['XAdES', 'Enveloping'],
  ['XAdES', 'Detached'],
  ['JAdES', 'Attached'],
  ['JAdES', 'Detached'],
];

describe.each(envelopes)('%s, %s,', (format, envelope) => {
  const isDetached = envelope === 'Detached';

  it('leads back to the signed digest and to the original file', async () => {
    const { documents, finish, signatures } = await prepare([{ format, envelope, level: 'B-LTA', document }]);
    const signed = allBytes((await finish(signatures)).documents[0].output);
    const [{ digest: signedDigest, contentDigest }] = documents;
    const [found] = readSignatures(signed, document);
    expect(found).toMatchObject({ format, signedDigest, contentDigest, verifies: true, intact: true });
    expect([found.certificate.raw, found.original]).toEqual([holder.der, isDetached ? undefined : document]);
    if (!isDetached) return;
    expect([readSignatures(signed)[0].intact, readSignatures(signed, other)[0].intact]).toEqual([undefined, false]);
  });
});

describe.each(['CAdES', 'JAdES'])('a parallel %s signature', (format) => {
  it('keeps the first, and covers the same content', async () => {
    const first = await signOne({ format, document });
    const both = readSignatures(await signOne({ format, envelope: 'Parallel', document: first }));
    expect(both).toMatchObject(Array(2).fill({ verifies: true, intact: true, original: document }));
    expect(both.map(({ signedDigest }) => signedDigest)).toContainEqual(readSignatures(first)[0].signedDigest);
  });

  it('is made or refused before any signature, however the first is damaged', async () => {
    const first = await signOne({ format, document });
    const property = fc.asyncProperty(fc.nat(first.length - 1), fc.nat(255), async (at, byte) => {
      const changed = Buffer.from(first).fill(byte, at, at + 1);
      const batch = await prepare([{ format, envelope: 'Parallel', document: changed }]).catch((error) => error);
      return isRefusal(batch) || (await batch.finish(batch.signatures)).documents.length === 1;
    });
    await fc.assert(property, { seed: 1, numRuns: 60 });
  });
});

it('a parallel signature joins a detached CAdES, and not a detached JAdES', async () => {
  const detached = (format) => signOne({ format, envelope: 'Detached', document });
  const both = await signOne({ format: 'CAdES', envelope: 'Parallel', document: await detached('CAdES') });
  expect(readSignatures(both, document)).toMatchObject(Array(2).fill({ verifies: true, intact: true }));
  const joining = signOne({ format: 'JAdES', envelope: 'Parallel', document: await detached('JAdES') });
  await expect(joining).rejects.toThrow('the JWS is detached');
});
