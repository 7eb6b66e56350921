import * as z from 'zod';
import { limits } from '../../lib/basics/limits.ts';
import * as certify from '../../lib/directory/certificates/certify.ts';
import { keyUsageNames } from '../../lib/formats/certificates/building/request-attributes.ts';
import { adminToken } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { filledText, integer } from '../http/fields.ts';
import { fileBody, jsonBody } from '../http/input.ts';
import { credentialView, describeCredential } from './credential-view.ts';
import { listOf } from './fields.ts';

const subject = filledText(limits.subjectLength).describe('RFC 4514, such as `CN=Test Signer,O=Example,C=NL`.');

export const requestCertificate = endpoint({
  summary: 'Make a certificate signing request',
  auth: adminToken,
  input: jsonBody(
    z.object({
      subject,
      challengePassword: filledText(limits.nameLength).optional(),
      subjectAltNames: listOf(filledText(limits.nameLength))
        .optional()
        .describe('Each starts with `email:`, `DNS:`, `URI:` or `IP:`.'),
      keyUsages: listOf(z.enum(keyUsageNames)).optional(),
    }),
  ),
  output: z.object({ csr: z.string() }),
  async handle({ who, request, input: { subject, ...extras } }) {
    const { keyUsages = [] } = extras;
    if (keyUsages.length > 0 && !keyUsages.includes('digitalSignature') && !keyUsages.includes('nonRepudiation')) {
      who.warnings.add('A certificate with neither digitalSignature nor nonRepudiation will be refused on import.');
    }
    return { csr: await certify.requestCertificate(who, request.pathParameter('id'), subject, extras) };
  },
});

export const importCertificate = endpoint({
  summary: 'Import or renew the certificate from a PEM, DER or PKCS#7 file',
  auth: adminToken,
  input: fileBody,
  output: credentialView,
  handle: async ({ who, request, input }) =>
    describeCredential(who, await certify.importCertificate(who, request.pathParameter('id'), input)),
});

export const selfSign = endpoint({
  summary: 'Give the credential a self-signed certificate, for trials',
  auth: adminToken,
  input: jsonBody(z.object({ subject, days: integer().default(365) })),
  output: credentialView,
  handle: async ({ who, request, input }) =>
    describeCredential(who, await certify.selfSign(who, request.pathParameter('id'), input.subject, input.days)),
});
