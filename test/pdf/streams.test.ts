import { mkdtempSync, readdirSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import { afterAll, describe, expect, it } from 'vitest';
import { writeOutput } from '../../cli/signing/write.ts';
import { fileSource } from '../../lib/formats/pdf/reading/file-source.ts';
import { allBytes, bytesSource } from '../../lib/formats/pdf/reading/source.ts';
import { ref } from '../../lib/formats/pdf/reading/values.ts';
import { prepareSignature } from '../../lib/formats/pdf/signing/prepare.ts';
import { digestOfRange, listSignatures } from '../../lib/formats/pdf/structure/signatures.ts';
import { buildPdf, replaced, stream } from '../tools/pdf-builder.ts';
import { sampleObjects, withChangedText } from '../tools/sample-pdf.ts';
import { CONTENTS, numbersIn, open, ROOM, tailOf } from './engine.ts';

describe('a stream is read', () => {
  const predicted = (...rows: number[][]) => deflateSync(Buffer.from(rows.flat()));

  it.each([
    ['with a length that is too short', '<</Length 2>>\nstream\nplainendstream', 'plain'],
    ['with its length in another object', '<</Length 7 0 R>>\nstream\r\nplain\r\nendstream', 'plain'],
    ['in hexadecimal', stream('70 6c61 696E>', '/Filter/ASCIIHexDecode'), 'plain'],
    ['in base 85', stream('z9jqo^ Bla~>', '/Filter[/ASCII85Decode]'), '\0\0\0\0Man is'],
    ['without its checksum', stream(deflateSync('plain').subarray(0, -4), '/Filter/FlateDecode'), 'plain'],
    [
      'with each PNG predictor',
      stream(
        predicted([0, 97, 98], [1, 99, 1], [2, 2, 2], [3, 53, 2], [4, 2, 1]),
        '/Filter/FlateDecode/DecodeParms<</Predictor 15/Columns 2>>',
      ),
      'abcdefghij',
    ],
  ])('%s', (_, object, data) => {
    expect(
      open(buildPdf({ ...sampleObjects(), 6: object, 7: '5' }))
        .data(ref(6))
        .toString(),
    ).toBe(data);
  });
});

describe('a file on disk', () => {
  const folder = mkdtempSync(join(tmpdir(), 'kms-csc-pdf-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  const path = join(folder, 'large.pdf');
  const MIB = 1024 * 1024;
  const filled = buildPdf({ ...sampleObjects(), 6: stream('.'.repeat(2.5 * MIB)) });
  const original = Buffer.from(filled).fill(' 8 0 R', MIB - 3, MIB + 3);

  function write(bytes: Uint8Array) {
    writeFileSync(path, bytes);
    utimesSync(path, 1000, 1000);
  }

  it('is hashed and searched across the pieces in which it is read', () => {
    write(original);
    const { digest, embed } = prepareSignature(fileSource(path), ROOM);
    const signed = allBytes(embed(CONTENTS));
    const [{ byteRange }] = listSignatures(bytesSource(signed));
    expect(signed.subarray(0, original.length).equals(original)).toBe(true);
    expect(digestOfRange(bytesSource(signed), byteRange, 'sha256')).toEqual(digest);
    expect(numbersIn(tailOf(signed, original))).toEqual([1, 3, 7, 9, 10, 11]);
  });

  it.each([
    ['in its length', () => write(replaced(original, '%%EOF', '%%EOF\n'))],
    ['in its text, with the same length and time', () => write(withChangedText(original))],
    ['to nothing', () => write(Buffer.alloc(0))],
  ])('gives no output if it changed %s after it was hashed', (_, change) => {
    write(original);
    const { embed } = prepareSignature(fileSource(path), ROOM);
    change();
    expect(() => writeOutput(join(folder, 'signed.pdf'), embed(CONTENTS))).toThrow('changed while it was being signed');
    expect(readdirSync(folder)).toEqual(['large.pdf']);
  });
});
