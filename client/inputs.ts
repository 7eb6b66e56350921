import { accessSync, constants } from 'node:fs';
import { basename } from 'node:path';
import { getSystemErrorMap } from 'node:util';
import type { Content } from '../lib/formats/documents/types.ts';
import { fileSource } from '../lib/formats/pdf/reading/file-source.ts';
import { allBytes, type Source } from '../lib/formats/pdf/reading/source.ts';
import { badInput, throwAsCscError } from './api/errors.ts';
import type { DocumentInput, Named, Output } from './api/types.ts';

export type Input = Named & ({ document: Content } | { digest: Uint8Array });

export function readInput(input: DocumentInput): Input {
  if (input instanceof Uint8Array) return { document: input };
  const { name, label, bytes, path, digest } = Object(input);
  if (bytes instanceof Uint8Array) return { name, label, document: bytes };
  if (digest instanceof Uint8Array) return { name, label, digest };
  if (typeof path !== 'string') throw badInput('A document is a Uint8Array, or an object with bytes, path or digest.');
  try {
    accessSync(path, constants.R_OK);
    return { name: name ?? basename(path), label: label ?? path, document: fileSource(path) };
  } catch (error) {
    throw cannotRead(path, error);
  }
}

export function cannotRead(path: string, error: unknown): Error {
  const { errno = 0, message } = error as NodeJS.ErrnoException;
  return badInput(`Cannot read ${path}: ${getSystemErrorMap().get(errno)?.[1] ?? message}.`);
}

export function outputOf(source: Source): Output {
  function* pieces() {
    try {
      // Nothing here makes a SharedArrayBuffer, which is all that a Buffer's wider type allows for.
      yield* source.pieces() as Iterable<Buffer<ArrayBuffer>>;
    } catch (error) {
      throwAsCscError(error);
    }
  }
  return { pieces, bytes: () => allBytes({ ...source, pieces }) };
}
