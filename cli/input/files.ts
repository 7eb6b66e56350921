import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { getSystemErrorMap } from 'node:util';
import { readTrustFile } from '../../lib/formats/certificates/reading/trust-files.ts';
import { misuse } from '../terminal/failure.ts';

/** The system's own words, such as "no such file or directory". */
export function fileProblem(error: unknown): string {
  const { errno, message } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno ?? 0)?.[1] ?? message;
}

/** `-` is standard input. */
export async function readInput(path: string): Promise<Buffer> {
  try {
    return await (path === '-' ? buffer(process.stdin) : readFile(path));
  } catch (error) {
    throw misuse(`Cannot read ${path}: ${fileProblem(error)}.`);
  }
}

/** Windows tools write UTF-16, and not always with its mark. Only UTF-16 has zero bytes in text. */
export function encodingOf(bytes: Buffer): string {
  const mark = bytes.subarray(0, 2).toString('hex');
  if (mark === 'fffe') return 'utf-16le';
  if (mark === 'feff') return 'utf-16be';
  const zero = bytes.indexOf(0);
  if (zero < 0) return 'utf-8';
  return zero % 2 ? 'utf-16le' : 'utf-16be';
}

export async function readText(path: string): Promise<string> {
  const bytes = await readInput(path);
  try {
    const text = new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
    if (!text.includes('\0')) return text;
  } catch {
    // A code page cannot be told from the bytes, and a wrong guess at a PIN costs a try.
  }
  throw misuse(`${path} is not UTF-8 or UTF-16 text. Save it as UTF-8.`);
}

export async function readJson(path: string): Promise<unknown> {
  const text = await readText(path);
  try {
    return JSON.parse(text);
  } catch {
    // The parser's message would quote the file, which may hold a secret.
    throw misuse(`${path} is not valid JSON.`);
  }
}

/** Every certificate in these files, in DER. */
export async function readCertificates(paths: string[] = []): Promise<Buffer[]> {
  const files = paths.map(async (path) => {
    const certificates = readTrustFile(await readInput(path));
    if (!certificates) throw misuse(`${path} holds no certificate in PEM or DER.`);
    return certificates;
  });
  return (await Promise.all(files)).flat();
}
