import { createHash } from 'node:crypto';
import { aesBlocks, type Method, md5, methodFor, rc4 } from './ciphers.ts';
import type { PdfDocument } from './document.ts';
import { badPdf, Damage } from './refusals.ts';
import { spelledBytes } from './strings.ts';
import { type Dict, entry, NULL, serialize, type Value } from './values.ts';

export interface Cipher {
  strings: Method;
  streams: Method;
  mayAddFields: boolean;
  mayFillFields: boolean;
}

/** What the empty password is padded to (ISO 32000-2, 7.6.4.3.2). */
const EMPTY_PASSWORD = Buffer.from('28bf4e5e4e758a4164004e56fffa01082e2e00b6d0683e802f0ca9fe6453697a', 'hex');

const MAY_ANNOTATE = 1 << 5;
const MAY_FILL_FORMS = 1 << 8;

const unsupported = () => badPdf('the PDF is encrypted in a way that is not supported: remove the protection first');

/** Opens the standard security handler with the empty password. Undefined if the file is not encrypted. */
export function openEncryption(pdf: PdfDocument): Cipher | undefined {
  const { trailer } = pdf.xref.newest;
  if (serialize(entry(trailer, 'Encrypt') ?? NULL) === 'null') return undefined;
  const settings = pdf.dict(trailer, 'Encrypt');
  if (!settings) throw new Damage('its encryption dictionary is missing');
  if (pdf.name(settings, 'Filter') !== 'Standard')
    throw badPdf('the PDF is encrypted for certain recipients: remove the protection first');
  const [version = 0, revision = 0, permissions = 0] = ['V', 'R', 'P'].map((key) => pdf.number(settings, key));
  if (![1, 2, 4, 5].includes(version) || ![2, 3, 4, 5, 6].includes(revision)) throw unsupported();

  const key = revision >= 5 ? aes256Key(pdf, settings, revision) : md5Key(pdf, settings, version, revision);
  if (!key) throw badPdf('the PDF is password-protected: remove the protection first');
  // Every update to such a file needs a new authentication code (ISO/TS 32004).
  if (entry(trailer, 'AuthCode')) throw unsupported();

  const [strings, streams] = ['StrF', 'StmF'].map((use) => {
    if (version < 4) return methodFor('V2', key);
    const filter = pdf.name(settings, use) ?? 'Identity';
    return methodFor(filter === 'Identity' ? 'None' : pdf.name(pdf.dict(pdf.dict(settings, 'CF'), filter), 'CFM'), key);
  });
  if (!strings || !streams) throw unsupported();
  const mayAddFields = (permissions & MAY_ANNOTATE) !== 0;
  const mayFillFields = mayAddFields || (revision >= 3 && (permissions & MAY_FILL_FORMS) !== 0);
  return { strings, streams, mayAddFields, mayFillFields };
}

/** The strings from which the key is made are not encrypted themselves. */
function plainBytes(pdf: PdfDocument, value: Value | undefined): Buffer {
  const found = pdf.resolve(value);
  return found?.kind === 'string' ? spelledBytes(found) : Buffer.alloc(0);
}

/** Algorithms 2, 4 and 5 of ISO 32000-2. Undefined if the password is not the empty one. */
function md5Key(pdf: PdfDocument, settings: Dict, version: number, revision: number): Buffer | undefined {
  const length = version === 4 ? 16 : version === 1 ? 5 : (pdf.number(settings, 'Length') ?? 40) / 8;
  if (!Number.isInteger(length) || length < 5 || length > 16) throw unsupported();
  const owner = plainBytes(pdf, entry(settings, 'O')).subarray(0, 32);
  const user = plainBytes(pdf, entry(settings, 'U'));
  const fileId = plainBytes(pdf, pdf.items(pdf.xref.newest.trailer, 'ID')[0]);
  const permissions = Buffer.alloc(4);
  permissions.writeInt32LE((pdf.number(settings, 'P') ?? 0) | 0);
  const metadata = pdf.get(settings, 'EncryptMetadata');
  const hasPlainMetadata = revision >= 4 && metadata?.kind === 'keyword' && metadata.written === 'false';

  let key = md5(EMPTY_PASSWORD, owner, permissions, fileId, Buffer.alloc(hasPlainMetadata ? 4 : 0, 0xff));
  for (let round = 0; revision >= 3 && round < 50; round++) key = md5(key.subarray(0, length));
  key = key.subarray(0, length);

  let proof: Buffer = revision === 2 ? EMPTY_PASSWORD : md5(EMPTY_PASSWORD, fileId);
  for (let round = 0; round < (revision === 2 ? 1 : 20); round++) {
    const roundKey = key.map((byte) => byte ^ round);
    proof = rc4(roundKey, proof);
  }
  return proof.equals(user.subarray(0, proof.length)) ? key : undefined;
}

/** Algorithm 2.A. Undefined if the password is not the empty one. */
function aes256Key(pdf: PdfDocument, settings: Dict, revision: number): Buffer | undefined {
  const user = plainBytes(pdf, entry(settings, 'U'));
  const wrappedKey = plainBytes(pdf, entry(settings, 'UE')).subarray(0, 32);
  if (user.length < 48 || wrappedKey.length < 32) throw new Damage('its encryption dictionary is malformed');
  if (!hashOfEmptyPassword(user.subarray(32, 40), revision).equals(user.subarray(0, 32))) return undefined;
  return aesBlocks('decrypt', hashOfEmptyPassword(user.subarray(40, 48), revision), Buffer.alloc(16), wrappedKey);
}

/** Algorithm 2.B. */
function hashOfEmptyPassword(salt: Buffer, revision: number): Buffer {
  let hash = createHash('sha256').update(salt).digest();
  for (let round = 0, lastByte = 0; revision === 6 && (round < 64 || lastByte > round - 32); round++) {
    const mixed = aesBlocks(
      'encrypt',
      hash.subarray(0, 16),
      hash.subarray(16, 32),
      Buffer.alloc(64 * hash.length, hash),
    );
    const choice = mixed.subarray(0, 16).reduce((sum, byte) => sum + byte, 0) % 3;
    hash = createHash(`sha${256 + 128 * choice}`)
      .update(mixed)
      .digest();
    lastByte = mixed.at(-1) ?? 0;
  }
  return hash.subarray(0, 32);
}
