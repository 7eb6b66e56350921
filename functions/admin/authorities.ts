import * as z from 'zod';
import type { Context } from '../../lib/aws/runtime/context.ts';
import { limits } from '../../lib/basics/limits.ts';
import { isLoopback } from '../../lib/basics/loopback.ts';
import { crlWarning } from '../../lib/directory/authorities/built-in/crl.ts';
import { openBuiltInCa } from '../../lib/directory/authorities/built-in/set-up.ts';
import * as authorities from '../../lib/directory/authorities/registry/manage.ts';
import type { AuthorityRecord } from '../../lib/records/items/authority.ts';
import { adminToken } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { filledText } from '../http/fields.ts';
import { jsonBody } from '../http/input.ts';
import { collectionEndpoints } from './collection.ts';
import { patchBody, plainId, secret, status } from './fields.ts';
import { withWarnings } from './warnings.ts';

const fields = {
  status,
  arn: filledText(limits.nameLength).describe('For `aws-private-ca`. It must be in the prop `privateCaArns`.'),
  url: filledText(limits.urlLength).describe('For `cmp`, as are `reference` and `secret`.'),
  reference: filledText(limits.nameLength).describe('Tells the CMP server which secret is used.'),
  secret,
};

const view = z.object({
  id: z.string(),
  type: z.enum(['built-in', 'aws-private-ca', 'cmp']),
  status,
  arn: z.string().optional(),
  url: z.string().optional(),
  reference: z.string().optional(),
  createdAt: z.string(),
});

export type AuthorityView = z.output<typeof view>;

async function describe(authority: AuthorityRecord, context: Context): Promise<AuthorityView> {
  const url = authority.type === 'cmp' ? new URL(authority.url) : undefined;
  const isInTheClear = url?.protocol === 'http:' && !isLoopback(url);
  return withWarnings(view.parse(authority), [
    isInTheClear && 'The url is not https, so others can read the names and test guesses at the secret.',
    authority.type === 'built-in' && context.settings.builtInCa && crlWarning(await openBuiltInCa(context)),
  ]);
}

export const {
  list: listAuthorityRecords,
  show: showAuthority,
  remove: deleteAuthority,
} = collectionEndpoints({
  kind: 'authority',
  member: authorities.authorityMember,
  remove: authorities.deleteAuthority,
  view,
  describe,
});

export const createAuthority = endpoint({
  summary: 'Add an AWS Private CA, or a CA that speaks CMP',
  status: 201,
  auth: adminToken,
  input: jsonBody(
    z.strictObject({ id: plainId, type: z.enum(['aws-private-ca', 'cmp']), ...z.object(fields).partial().shape }),
  ),
  output: view,
  handle: async ({ who, input: { id, type, ...rest } }) =>
    describe(await authorities.createAuthority(who, id, type, rest), who),
});

export const updateAuthority = endpoint({
  summary: 'Change a certificate authority',
  auth: adminToken,
  input: patchBody(fields),
  output: view,
  handle: async ({ who, request, input }) =>
    describe(await authorities.updateAuthority(who, request.pathParameter('id'), input), who),
});
