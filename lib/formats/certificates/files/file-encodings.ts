import { decodeBase64 } from '../../../basics/encoding.ts';
import { limits } from '../../../basics/limits.ts';
import { type DerValue, readDer } from '../../asn1/der-reader.ts';
import { countValues, readWhole } from '../../asn1/whole-value.ts';
import { badFile, damagedFile, fileTooLarge, privateKeyInFile } from './file-refusals.ts';
import { isPrivateKey, showsPrivateKey } from './private-keys.ts';

const PEM_MARKER = /-{4,5} ?(BEGIN|END) ([A-Z\d #.]{1,40}?) ?-{4,5}/gi;
const WANTED_LABEL = /CERTIFICATE|PKCS ?#?7|CMS/i;
/** Whatever is not visible ASCII, the quote marks of an e-mail, and line breaks as JSON writes them. */
const LAYOUT = /[^!-~]|>|\\[rn]/g;
const NO_BREAK_SPACE = /\xc2?\xa0/g;
const BASE64_OF_SEQUENCE = /\bM[A-Za-z\d+/]{40}[A-Za-z\d+/\s]*/g;
/** More than any key or key store has, and few enough that trying many places stays quick. */
const MOST_KEY_VALUES = 100;

/** The ASN.1 values in a file of DER, PEM or bare base64. Refuses one with a private key, and throws `MalformedDer`. */
export function decodeFile(file: Buffer): DerValue[] {
  const text = asciiOf(file);
  if (showsPrivateKey(text)) throw privateKeyInFile();
  if (startsWithSequence(file)) return readValues(file);
  const markers = [...text.matchAll(PEM_MARKER)];
  if (markers.length === 0) return readBareBase64(text);
  checkCount(markers.length / 2);
  checkForLooseKeys(file, text);
  return readPemBlocks(text, markers);
}

function checkCount(count: number): void {
  if (count > limits.listEntries) throw fileTooLarge(`holds more than ${limits.listEntries} items`);
}

/**
 * All that counts in a text file is ASCII. Dropping the zero bytes therefore reads UTF-8, code pages and UTF-16 of
 * either order without guessing, even in a file that was joined from several of them.
 */
function asciiOf(file: Buffer): string {
  return file.toString('latin1').replaceAll('\0', '').replace(NO_BREAK_SPACE, ' ');
}

/** The tag of a SEQUENCE is also the digit 0, but no text goes on with a long-form length or the tag of an INTEGER or OID. */
function startsWithSequence([tag, length = 0, next]: Buffer): boolean {
  return tag === 0x30 && ((length >= 0x80 && length <= 0x84) || next === 0x02 || next === 0x06);
}

/** One tally serves a whole file, however many blocks it has. */
function readValues(bytes: Buffer, tally = { values: 0 }): DerValue[] {
  const values: DerValue[] = [];
  let rest = bytes;
  do {
    tally.values += countValues(rest, limits.certificateFileValues);
    if (tally.values > limits.certificateFileValues) {
      throw fileTooLarge(`holds more than ${limits.certificateFileValues} ASN.1 values`);
    }
    const value = readDer(rest);
    if (isPrivateKey(value)) throw privateKeyInFile();
    checkCount(values.push(value));
    rest = rest.subarray(value.bytes.length);
    // Transfers pad binary files with zeros or a line break.
  } while (rest.some((byte) => byte > 0x20));
  return values;
}

function readBareBase64(text: string): DerValue[] {
  const digits = text.replace(LAYOUT, '');
  if (!digits) throw badFile('the file is empty. Send the certificate that the CA issued');
  if (!digits.startsWith('M')) {
    if (showsPrivateKey(asciiOf(Buffer.from(digits, 'base64')))) throw privateKeyInFile();
    throw badFile('the file is not PEM, DER, PKCS#7 or the base64 of a certificate. Send it as the CA issued it');
  }
  const padded = digits.split(/(?<==)(?!=)/);
  checkCount(padded.length);
  return readValues(Buffer.concat(padded.map(readBase64)));
}

function readPemBlocks(text: string, markers: RegExpExecArray[]): DerValue[] {
  const values: DerValue[] = [];
  const tally = { values: 0 };
  for (let index = 0; index < markers.length; index += 2) {
    const [begin, end] = markers.slice(index, index + 2);
    if (begin?.[1]?.toUpperCase() !== 'BEGIN' || end?.[1]?.toUpperCase() !== 'END') throw damagedFile();
    const label = begin[2] ?? '';
    if (!WANTED_LABEL.test(label)) continue;
    const digits = text.slice(begin.index + begin[0].length, end.index).replace(LAYOUT, '');
    const block = readValues(readBase64(digits), tally);
    // OpenSSL appends its trust settings to a trusted certificate.
    checkCount(values.push(...(/^TRUSTED/i.test(label) ? block.slice(0, 1) : block)));
  }
  return values;
}

/** A key may also lie beside the PEM blocks, in base64 or DER, or under a label that does not give it away. */
function checkForLooseKeys(file: Buffer, text: string): void {
  const inBase64 = (text.match(BASE64_OF_SEQUENCE) ?? []).map((digits) => Buffer.from(digits, 'base64'));
  const inDer = [...file.toString('latin1').matchAll(/-{5}\s*(?=0)/g)].map((match) =>
    file.subarray(match.index + match[0].length),
  );
  const candidates = [...inBase64, ...inDer].filter(startsWithSequence);
  checkCount(candidates.length);
  if (candidates.some((bytes) => isPrivateKey(readWhole(bytes, MOST_KEY_VALUES)))) throw privateKeyInFile();
}

function readBase64(digits: string): Buffer {
  const bytes = decodeBase64(digits);
  if (!bytes) throw damagedFile();
  return bytes;
}
