import { extendPdf } from '../lib/formats/verification/extend.ts';
import { badInput } from './api/errors.ts';
import type { DocumentInput, ExtendedPdf, ExtendOptions } from './api/types.ts';
import { outputOf, readInput } from './inputs.ts';
import type { Service } from './service.ts';
import { timestampsOf } from './timestamps.ts';
import { readTrust } from './trust.ts';
import { warningsOf } from './warnings.ts';

export async function extend(service: Service, pdf: DocumentInput, options: ExtendOptions): Promise<ExtendedPdf> {
  const input = readInput(pdf);
  if (!('document' in input)) throw badInput('Extending needs the PDF itself, and not its digest.');
  const roots = readTrust(options.trust);
  const { output, warnings } = await extendPdf(input.document, {
    roots,
    services: { timestamp: await timestampsOf(service) },
  });
  const warn = warningsOf(service, options);
  for (const warning of warnings) warn(`${input.label ?? input.name ?? 'document'}: ${warning}`);
  return { ...outputOf(output), warnings };
}
