import * as z from 'zod';
import { readMember } from '../../lib/directory/editing/members.ts';
import * as invitations from '../../lib/directory/users/passkey-invitation.ts';
import { userMember } from '../../lib/directory/users/users.ts';
import { keyFingerprint } from '../../lib/signing/passkeys/fingerprint.ts';
import { passkeysWithLastUse } from '../../lib/signing/passkeys/last-use.ts';
import { adminToken } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { noInput } from '../http/input.ts';
import { PASSKEY_REGISTRATION_PATH } from '../routes.ts';
import { pageOf } from './collection.ts';
import { passkeyView } from './fields.ts';

const view = passkeyView.extend({
  fingerprint: z.string().describe('The SHA-256 of the public key in DER, which verify-approval prints.'),
  lastUsedAt: z.string().optional().describe('Its last sign-in or approval, if one was recorded.'),
});

export const invitePasskey = endpoint({
  summary: 'Make a one-time link where the user registers a passkey',
  status: 201,
  auth: adminToken,
  input: noInput,
  output: z.object({ url: z.string(), expiresAt: z.string() }),
  async handle({ who, request }) {
    const { token, expiresAt } = await invitations.invite(who, request.pathParameter('id'));
    return {
      url: `${who.settings.baseUrl}${PASSKEY_REGISTRATION_PATH}?invitation=${token}`,
      expiresAt: new Date(expiresAt * 1000).toISOString(),
    };
  },
});

export const listPasskeys = endpoint({
  summary: "List a user's passkeys",
  auth: adminToken,
  input: noInput,
  output: pageOf(view),
  async handle({ context, request }) {
    const user = await readMember(context, userMember(request.pathParameter('id')));
    const passkeys = await passkeysWithLastUse(context, user);
    return {
      items: passkeys.map((passkey) => view.parse({ ...passkey, fingerprint: keyFingerprint(passkey.publicKey) })),
    };
  },
});

export const removePasskey = endpoint({
  summary: 'Remove a passkey',
  status: 204,
  auth: adminToken,
  input: noInput,
  handle: ({ who, request }) =>
    invitations.removePasskey(who, request.pathParameter('id'), request.pathParameter('passkeyId')),
});
