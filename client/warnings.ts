import type { DocumentInput, WarningOptions } from './api/types.ts';
import { type Names, ofInput } from './known-options.ts';

/** A `Service`, or nothing for a call that needs none. */
type Client = { options?: WarningOptions };

/** Where the warnings of one call go. */
export function warningsOf({ options }: Client, call: WarningOptions): (sentence: string) => void {
  return call.onWarning ?? options?.onWarning ?? ((sentence) => process.emitWarning(sentence, 'CscWarning'));
}

/** A misspelt `level` would else give a lower one in silence. The values are not quoted, since one may be a PIN. */
export function warnOfUnknown(client: Client, options: WarningOptions, known: Names, documents: DocumentInput[] = []) {
  const unknown = new Set([
    ...unknownIn(options, known).map((name) => withHint(name, known)),
    ...Array.from(documents).flatMap((document) =>
      unknownIn(document, ofInput).map((name) => `${name} (of a document)`),
    ),
  ]);
  if (unknown.size > 0)
    warningsOf(client, options)(`These options are unknown, and have no effect: ${[...unknown].join(', ')}.`);
}

function unknownIn(given: unknown, known: Names | true | undefined): string[] {
  if (typeof known !== 'object' || typeof given !== 'object' || !given || ArrayBuffer.isView(given)) return [];
  return Object.entries(given).flatMap(([name, value]) => {
    if (Object.hasOwn(known, name)) return unknownIn(value, known[name]).map((inner) => `${name}.${inner}`);
    return value === undefined ? [] : [name];
  });
}

function withHint(name: string, known: Names): string {
  const [outer] = Object.entries(known).find(([, inner]) => inner !== true && Object.hasOwn(inner, name)) ?? [];
  return outer ? `${name} (it belongs in ${outer})` : name;
}
