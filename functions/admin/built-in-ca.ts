import { currentCrl } from '../../lib/directory/authorities/built-in/crl.ts';
import { openBuiltInCa } from '../../lib/directory/authorities/built-in/set-up.ts';
import { anyone } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { noInput } from '../http/input.ts';
import { Reply } from '../http/reply.ts';

// Public, and yet served by enrolment: the first request after a change has the CRL signed, with the CA's key.

const CERTIFICATE_TYPE = 'application/pkix-cert';
const CRL_TYPE = 'application/pkix-crl';

function download(type: string, name: string, bytes: Uint8Array): Reply {
  return new Reply(200, { 'Content-Type': type, 'Content-Disposition': `attachment; filename="${name}"` }, bytes);
}

export const caCertificate = endpoint({
  summary: "The built-in CA's certificate, in DER",
  auth: anyone,
  input: noInput,
  produces: [CERTIFICATE_TYPE],
  handle: async ({ context }) =>
    download(CERTIFICATE_TYPE, 'ca.cer', (await openBuiltInCa(context)).root.certificates[0]),
});

export const caCrl = endpoint({
  summary: "The built-in CA's revocation list, in DER",
  auth: anyone,
  input: noInput,
  produces: [CRL_TYPE],
  handle: async ({ context }) => download(CRL_TYPE, 'ca.crl', await currentCrl(context, await openBuiltInCa(context))),
});
