import * as z from 'zod';
import { inviteSigner as invite } from '../../lib/directory/enrolment/invite.ts';
import { adminToken } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { flag } from '../http/fields.ts';
import { jsonBody } from '../http/input.ts';

const view = z.object({
  url: z.string().optional().describe('Left out when the link was mailed.'),
  sentTo: z.string().optional(),
  expiresAt: z.string(),
});

export type InvitationView = z.output<typeof view>;

export const inviteSigner = endpoint({
  summary: 'Make a one-time link where the user chooses how to sign in and sets up their credentials',
  status: 201,
  auth: adminToken,
  input: jsonBody(z.strictObject({ send: flag.optional().describe('Mail the link, and do not answer it.') }), {
    optional: true,
  }),
  output: view,
  async handle({ who, request, input }) {
    const { expiresAt, ...link } = await invite(who, request.pathParameter('id'), input);
    return { ...link, expiresAt: new Date(expiresAt * 1000).toISOString() };
  },
});
