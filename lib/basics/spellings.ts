import { isUtf8 } from 'node:buffer';

const INVISIBLE = /\p{Default_Ignorable_Code_Point}/gu;

/** UTF-8, or else the Western code page in which Python's requests and older Java libraries send credentials. */
export function decodeText(bytes: Buffer): string {
  // Unless it decodes a stream, some versions of Node take this code page for Latin-1, which lacks € and Š.
  return isUtf8(bytes) ? bytes.toString() : new TextDecoder('windows-1252').decode(bytes, { stream: true });
}

/** Rewrites as UTF-8 those percent-escapes that are in the Western code page. */
export function escapesInUtf8(encoded: string): string {
  return encoded.replace(/(?:%[89a-f][\da-f])+/gi, (run) => {
    const bytes = Buffer.from(run.replaceAll('%', ''), 'hex');
    return isUtf8(bytes) ? run : encodeURIComponent(decodeText(bytes));
  });
}

/** The same text to Unicode, since keyboards differ in how they compose accents. As it was typed comes first. */
export function equivalentSpellings(typed: string): string[] {
  return [...new Set([typed, typed.normalize('NFC'), typed.normalize('NFD')])];
}

export function hasInvisibleCharacter(text: string): boolean {
  return text.search(INVISIBLE) >= 0;
}

/** Equal for two ids that a person would take for the same one. */
export function lookAlikeForm(id: string): string {
  return id.replace(INVISIBLE, '').normalize('NFKC').toLowerCase();
}
