import * as z from 'zod';
import type { Context } from '../../lib/aws/runtime/context.ts';
import { ADVISED_LENGTH, isMarkedWeak } from '../../lib/aws/secrets/weakness.ts';
import { readSnapshot } from '../../lib/aws/store/read.ts';
import { EMAIL_ADDRESS, PHONE_NUMBER } from '../../lib/basics/addresses.ts';
import { epochSeconds } from '../../lib/basics/encoding.ts';
import { languages } from '../../lib/basics/languages.ts';
import { limits } from '../../lib/basics/limits.ts';
import { hasInvisibleCharacter } from '../../lib/basics/spellings.ts';
import { warnOfCredentialsLeft, warnOfOutdatedNames } from '../../lib/directory/credentials/owners.ts';
import { deleteMember, readMember } from '../../lib/directory/editing/members.ts';
import { warnOfLookAlike } from '../../lib/directory/users/look-alikes.ts';
import * as invitations from '../../lib/directory/users/passkey-invitation.ts';
import * as users from '../../lib/directory/users/users.ts';
import { providerKey } from '../../lib/records/items/provider.ts';
import type { Identity, User } from '../../lib/records/items/user.ts';
import { adminToken } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { filledText, reference } from '../http/fields.ts';
import { jsonBody, noInput } from '../http/input.ts';
import { collectionEndpoints } from './collection.ts';
import { displayName, identifier, passkeyView, patchBody, secret, status } from './fields.ts';
import { withWarnings } from './warnings.ts';

const identity = z.object({ provider: reference, subject: filledText(limits.nameLength) });

const fields = {
  name: displayName.nullable(),
  email: z.string().regex(EMAIL_ADDRESS, 'it must be one address in ASCII, such as signer@example.com').nullable(),
  phone: z.string().regex(PHONE_NUMBER, 'it must be a plus and digits, such as +31612345678').nullable(),
  language: z.enum(languages).nullable().describe('Of mail and SMS.'),
  password: secret.nullable(),
  status,
  identities: z.array(identity).max(limits.identities, `it has more than ${limits.identities} entries`),
};

const view = z.object({
  userID: z.string(),
  name: z.string().optional(),
  email: z.string().optional(),
  phone: z.string().optional(),
  language: z.enum(languages).optional(),
  status,
  hasPassword: z.boolean(),
  identities: z.array(identity),
  passkeys: z.array(passkeyView),
  invitation: z.object({ expiresAt: z.string().optional() }).optional().describe('Present while one is open.'),
  invitationExpiredAt: z.string().optional().describe('Present if the last one ended unfinished.'),
  deletedCredentials: z
    .array(z.string())
    .optional()
    .describe('The last that were deleted, which can still be revoked.'),
  createdAt: z.string(),
});

export type UserView = z.output<typeof view>;

function describe(user: User): UserView {
  const shown = view.parse({
    ...user,
    hasPassword: user.password !== undefined,
    deletedCredentials: user.formerCredentials,
    ...invitationOf(user),
  });
  return withWarnings(shown, [
    hasInvisibleCharacter(user.userID) && 'The userID holds an invisible character, which nobody will type.',
    isMarkedWeak(user.password, user.weakPassword) &&
      `The password is easy to guess. Use at least ${ADVISED_LENGTH.password} characters that follow no pattern.`,
  ]);
}

/** The first release stored no expiry, so an invitation that it made is shown without one. */
function invitationOf({ invitation, invitationExpiresAt }: User): Pick<UserView, 'invitation' | 'invitationExpiredAt'> {
  if (!invitation) return {};
  if (invitationExpiresAt === undefined) return { invitation: {} };
  const expiresAt = new Date(invitationExpiresAt * 1000).toISOString();
  if (invitationExpiresAt > epochSeconds()) return { invitation: { expiresAt } };
  return { invitation: undefined, invitationExpiredAt: expiresAt };
}

async function warnOfUnknownProviders(context: Context, identities: Identity[] = []): Promise<void> {
  const ids = identities.map(({ provider }) => provider);
  const found = await readSnapshot(context, ids.map(providerKey));
  for (const id of ids.filter((each) => !found.get(providerKey(each)))) {
    context.warnings.add(`There is no identity provider ${id}, so that identity cannot sign in yet.`);
  }
}

export const {
  list: listUserRecords,
  show: showUser,
  remove: deleteUser,
} = collectionEndpoints({
  kind: 'user',
  member: users.userMember,
  view,
  describe,
  async remove(context, userID) {
    await warnOfCredentialsLeft(context, await readMember(context, users.userMember(userID)));
    await deleteMember(context, users.userMember(userID));
  },
});

export const createUser = endpoint({
  summary: 'Create a user',
  status: 201,
  auth: adminToken,
  input: jsonBody(z.strictObject({ userID: identifier, ...z.object(fields).partial().shape })),
  output: view,
  async handle({ who, input }) {
    await Promise.all([warnOfLookAlike(who, input.userID), warnOfUnknownProviders(who, input.identities)]);
    return describe(await users.createUser(who, input));
  },
});

export const updateUser = endpoint({
  summary: 'Change a user',
  auth: adminToken,
  input: patchBody(fields),
  output: view,
  async handle({ who, request, input }) {
    await warnOfUnknownProviders(who, input.identities);
    const user = await users.updateUser(who, request.pathParameter('id'), input);
    if (input.name) await warnOfOutdatedNames(who, user);
    return describe(user);
  },
});

export const withdrawInvitation = endpoint({
  summary: "Withdraw a user's open invitation",
  status: 204,
  auth: adminToken,
  input: noInput,
  handle: ({ who, request }) => invitations.withdrawInvitation(who, request.pathParameter('id')),
});
