import * as z from 'zod';
import { rememberedQualifier } from '../../lib/signing/approvals/qualifier-choice.ts';
import { findCredential } from '../../lib/signing/who-may-sign/find.ts';
import { bearerToken } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { reference } from '../http/fields.ts';
import { credentialDescription, describeCredential, detailFields, readyFor } from './describe-credential.ts';
import { clientData, cscBody } from './fields.ts';

export const credentialInfo = endpoint({
  summary: "Describe a credential's key, certificate and authorization",
  auth: bearerToken,
  input: cscBody(z.object({ credentialID: reference, ...detailFields, clientData })),
  output: credentialDescription,
  async handle(call) {
    const { credential: found, caller } = await findCredential(call.context, call.who, call.input.credentialID);
    const credential = await readyFor(call.input, call.context, found, caller.client.clientId);
    const description = describeCredential(call, credential, call.input);
    if (call.route.dialect !== 'trident-csc') return description;
    // TRIDENT names the qualifier only when the authorization did.
    if (caller.approval) return { ...description, signatureQualifier: caller.approval.signatureQualifier };
    const { credentialID, signatureQualifier } = credential;
    const wasAskedFor =
      signatureQualifier &&
      signatureQualifier === (await rememberedQualifier(call.context, caller.client, credentialID));
    return { ...description, signatureQualifier: wasAskedFor ? signatureQualifier : undefined };
  },
});
