import { X509Certificate } from 'node:crypto';
import { extendPdf } from '../lib/formats/documents/extend.ts';
import { badInput } from './api/errors.ts';
import type { DocumentInput, ExtendedPdf, ExtendOptions } from './api/types.ts';
import { outputOf, readInput } from './inputs.ts';
import type { Service } from './service.ts';
import { timestampsOf } from './timestamps.ts';
import { warningsOf } from './warnings.ts';

const PEM_CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;

export async function extend(service: Service, pdf: DocumentInput, options: ExtendOptions): Promise<ExtendedPdf> {
  const input = readInput(pdf);
  if (!('document' in input)) throw badInput('Extending needs the PDF itself, and not its digest.');
  const roots = options.trust.flatMap(certificatesIn);
  const { output, warnings } = await extendPdf(input.document, {
    roots,
    services: { timestamp: await timestampsOf(service) },
  });
  const warn = warningsOf(service, options);
  for (const warning of warnings) warn(`${input.label ?? input.name ?? 'document'}: ${warning}`);
  return { ...outputOf(output), warnings };
}

function certificatesIn(file: string | Uint8Array): Buffer[] {
  const bytes = Buffer.from(file);
  try {
    // Without its zero bytes, the UTF-16 that Windows tools write is ASCII.
    const blocks = bytes.toString('latin1').replaceAll('\0', '').match(PEM_CERTIFICATE);
    return (blocks ?? [bytes]).map((each) => new X509Certificate(each).raw);
  } catch {
    throw badInput('A certificate to trust is neither in PEM nor in DER.');
  }
}
