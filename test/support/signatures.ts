export { readPdfSignatures } from '../../cli/pdf/signatures.ts';
export { readSignatures } from '../../lib/formats/documents/inspect.ts';
