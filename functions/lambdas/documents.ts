import { signDoc } from '../csc/sign-doc.ts';
import { signPolling } from '../csc/sign-polling.ts';
import { renderDocumentsRefusal } from '../dialects/csc-documents.ts';
import type { Endpoints } from '../http/endpoint.ts';
import { deployedHandler } from './runtime.ts';

// Apart from signing, so that signHash does not wait for the PDF, XML and ASN.1 code to load.
const endpoints: Endpoints<'documents'> = { signDoc, signPolling };

export const documents = { endpoints, renderRefusal: renderDocumentsRefusal };
export const handler = deployedHandler(documents);
