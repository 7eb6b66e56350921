import * as z from 'zod';
import { invalidParameter } from '../../lib/basics/errors.ts';
import { requestCode } from '../../lib/signing/approvals/request-code.ts';
import { bearerToken } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { reference } from '../http/fields.ts';
import { clientData, cscBody } from './fields.ts';

export const sendOtp = endpoint({
  summary: "Send the credential's owner an online code",
  status: 204,
  auth: bearerToken,
  input: cscBody(z.object({ credentialID: reference, clientData })),
  handle: ({ context, who, input }) => requestCode(context, who, input),
});

export const getChallenge = endpoint({
  summary: "Send the credential's owner an online code",
  status: 204,
  auth: bearerToken,
  input: cscBody(z.object({ credentialID: reference, authObjectID: reference.describe('`OTP`') })),
  async handle({ context, who, input }) {
    if (input.authObjectID.toUpperCase() !== 'OTP') throw invalidParameter('authObjectID', 'only OTP has a challenge');
    await requestCode(context, who, input);
  },
});
