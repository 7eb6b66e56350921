import { isUtf8 } from 'node:buffer';
import { decodeText } from '../../lib/basics/spellings.ts';
import { encodingOf } from '../input/files.ts';
import { misuse } from '../terminal/failure.ts';

export interface Decoded {
  text: string;
  /** The bytes do not say which code page they are in, so Windows-1252 was taken. */
  isGuessed: boolean;
}

export const ENCODING_ADVICE = 'Save the file as "CSV UTF-8", or name its code page with --encoding';

export function decode(bytes: Buffer, named?: string): Decoded {
  if (/^(504b0304|d0cf11e0)/.test(bytes.subarray(0, 4).toString('hex'))) {
    throw misuse('The file is a spreadsheet, not CSV. Save it as "CSV UTF-8".');
  }
  // In UTF-16 the header alone has more zero bytes than this.
  const zeros = bytes.filter((byte) => byte === 0).length;
  if (zeros > 0 && zeros < 'userID'.length) throw misuse('The file holds a zero byte, so it is damaged or not text.');
  const encoding = named ?? encodingOf(bytes);
  const isGuessed = !named && encoding === 'utf-8' && !isUtf8(bytes);
  const text = isGuessed ? decodeText(bytes) : strictly(bytes, encoding);
  if (text.includes('\0')) throw misuse(`The file is not text in ${encoding}. ${ENCODING_ADVICE}.`);
  // Only Excel for the Mac ends lines like this, and its code page has other letters in the same places.
  if (isGuessed && /\r(?!\n)/.test(text))
    throw misuse(`The file seems to be from a Mac. ${ENCODING_ADVICE} macintosh.`);
  return { text, isGuessed };
}

function strictly(bytes: Buffer, encoding: string): string {
  try {
    const decoder = new TextDecoder(encoding, { fatal: true });
    // As a stream for the reason that `decodeText` gives.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch (error) {
    if (error instanceof RangeError) throw misuse(`--encoding ${encoding} is not known. One that is: windows-1250.`);
    throw misuse(`The file is not text in ${encoding}. ${ENCODING_ADVICE}.`);
  }
}

/** What is left where a program could not write a letter, or read UTF-8 as Windows-1252, as in "RenÃ©". */
const DAMAGED = /[?\ufffd]|[ÃÂÅÄ][\u0080-\u00bf€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ]|â€/u;
/** Text from another code page shows as signs, as capitals inside a word, or as a row of accented letters. */
const NOT_WESTERN = /[^\u0020-\u007eÀ-ÖØ-öø-ÿŠšŽžŒœŸ’–]|\p{Ll}[À-ÞŠŽŒŸ]|[À-ÿ]{4}/u;

export function whyMisread(value: string, { isGuessed }: Pick<Decoded, 'isGuessed'>): string | undefined {
  if (DAMAGED.test(value)) return 'has lost a letter to a wrong encoding. Correct it, and save the file as "CSV UTF-8"';
  if (isGuessed && NOT_WESTERN.test(value)) return `does not look like Windows-1252. ${ENCODING_ADVICE}`;
  return undefined;
}
