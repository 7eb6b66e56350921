/** The characters of the bytes from 0x80 up. A byte that stands for none has `undefined`. */
export type CodePage = (string | undefined)[];

const ASCII = /^(us-)?ascii$/i;
const ISO = /^(?:iso[-_]?8859[-_](\d\d?)|latin-?1)$/i;
const WINDOWS = /^(?:windows-?|cp-?)(125[0-8]|874)$/i;

/** From 0xA0 up. Node has no decoder for it. */
const ISO_8859_16 =
  '\xA0ĄąŁ€„Š§š©Ș«Ź\xADźŻ°±ČłŽ”¶·žčș»ŒœŸżÀÁÂĂÄĆÆÇÈÉÊËÌÍÎÏĐŃÒÓÔŐÖŚŰÙÚÛÜĘȚßàáâăäćæçèéêëìíîïđńòóôőöśűùúûüęțÿ';

/** Gaps that some versions of Node fill with a letter. */
const FILLED_GAPS: Record<string, number> = { 1253: 0xaa, 1255: 0xca };

const upperBytes = Uint8Array.from({ length: 0x80 }, (_, index) => 0x80 + index);

/**
 * As XML parsers read it, which is not as browsers and `TextDecoder` do: those take ISO-8859-1, -9 and -11 for the
 * Windows pages that extend them, and fill the gaps of a Windows page.
 */
export function codePageNamed(name: string): CodePage | undefined {
  if (ASCII.test(name)) return [];
  const windows = WINDOWS.exec(name)?.[1];
  if (windows) {
    const page = decoded(`windows-${windows}`, upperBytes);
    return page?.map((character, index) => (upperBytes[index] === FILLED_GAPS[windows] ? undefined : character));
  }
  const iso = ISO.exec(name);
  if (!iso) return undefined;
  const part = iso[1] ?? '1';
  const letters = part === '16' ? [...ISO_8859_16] : decoded(`iso-8859-${part}`, upperBytes.subarray(0x20));
  return letters && [...String.fromCharCode(...upperBytes.subarray(0, 0x20)), ...letters];
}

function decoded(label: string, bytes: Uint8Array): CodePage | undefined {
  try {
    // As a stream for the reason that `decodeText` gives.
    const text = new TextDecoder(label).decode(bytes, { stream: true });
    return [...text].map((character) => (/[\p{Cc}\p{Co}\uFFFD]/u.test(character) ? undefined : character));
  } catch {
    return undefined;
  }
}
