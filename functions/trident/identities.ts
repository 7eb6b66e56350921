import * as z from 'zod';
import { toBase64 } from '../../lib/basics/encoding.ts';
import { Refusal } from '../../lib/basics/errors.ts';
import { limits } from '../../lib/basics/limits.ts';
import { mayRequest } from '../../lib/records/items/client.ts';
import { type Credential, credentialKey, whyCannotSign } from '../../lib/records/items/credential.ts';
import { currentChain } from '../../lib/records/items/credential-key.ts';
import { authenticate, type Caller, hasServiceScope } from '../../lib/records/tokens/caller.ts';
import { credentialsOf, usableFirst } from '../../lib/signing/who-may-sign/find.ts';
import { credentialWithOwner, unknownCredential } from '../../lib/signing/who-may-sign/ownership.ts';
import { wakeForCertificate } from '../../lib/signing/who-may-sign/wake.ts';
import { bearerToken } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { noInput } from '../http/input.ts';
import { PROFILE_SCOPE } from './scopes.ts';

const identity = z.object({
  id: z.string(),
  self: z.string(),
  description: z.string().optional(),
  type: z.string(),
  status: z.object({ value: z.enum(['enabled', 'disabled']), reason: z.string().optional() }),
  labels: z.array(z.string()),
  access: z.array(z.object({ user_id: z.string(), permissions: z.array(z.string()) })),
  links: z
    .record(z.string(), z.object({ auth: z.object({ oauth2: z.object({ scopes: z.array(z.string()) }) }) }))
    .describe('The scope that signing with this identity needs.'),
});

const withDetails = identity.extend({
  details: z.object({ certificate: z.string().optional(), public_key: z.string().optional() }),
});

function describeIdentity(baseUrl: string, credential: Credential): z.output<typeof identity> {
  const { credentialID: id, description, userID, rawScope } = credential;
  const reason = whyDisabled(credential);
  return {
    id,
    self: `${baseUrl}/trustedx-resources/esigp/v1/sign_identities/${id}`,
    description,
    type: 'pki:x509',
    status: { value: reason ? 'disabled' : 'enabled', reason },
    labels: ['serverid'],
    access: [{ user_id: userID, permissions: ['sign'] }],
    links: { 'Signatures.create.server.raw': { auth: { oauth2: { scopes: [rawScope] } } } },
  };
}

/** Apps take the first identity that is enabled, so one that cannot sign here must not look so. */
function whyDisabled(credential: Credential): string | undefined {
  return credential.authMode === 'oauth2code' ? whyCannotSign(credential)?.reason : 'wrong_auth_mode';
}

function mayBrowse(caller: Caller): boolean {
  const grantedUnder = caller.approval ? 'credential' : 'service';
  return hasServiceScope(caller) || (caller.scopes.includes(PROFILE_SCOPE) && mayRequest(caller.client, grantedUnder));
}

const needsProfile = () =>
  new Refusal('insufficient_scope', `This needs a user's token with the scope ${PROFILE_SCOPE}`);

export const currentUser = endpoint({
  summary: 'Describe the user and their signing identities',
  auth: bearerToken,
  input: noInput,
  output: z.object({ sub: z.string(), name: z.string().optional(), sign_identities: z.array(identity).optional() }),
  async handle({ context, who }) {
    const { caller } = await authenticate(context, who);
    const { user } = caller;
    if (!user || (caller.approval && !mayBrowse(caller))) throw needsProfile();
    const person = { sub: user.userID, name: user.name };
    if (!mayBrowse(caller)) return person;
    const { items } = await credentialsOf(context, user, { maxResults: limits.unpagedList });
    // An explicit credential is never approved in a browser, so it is no identity of this API.
    const signable = await usableFirst(
      context,
      caller,
      items.filter(({ authMode }) => authMode === 'oauth2code'),
    );
    return { ...person, sign_identities: signable.map((each) => describeIdentity(context.settings.baseUrl, each)) };
  },
});

export const signIdentity = endpoint({
  summary: 'Describe a signing identity, with its certificate',
  auth: bearerToken,
  input: noInput,
  output: withDetails.extend({ identity: withDetails.describe('The same again, where some clients look for it.') }),
  async handle({ context, request, who }) {
    const id = request.pathParameter('id');
    const { caller, snapshot } = await authenticate(context, who, credentialKey(id));
    if (!mayBrowse(caller) && caller.approval?.credentialID !== id) {
      throw caller.approval ? unknownCredential() : needsProfile();
    }
    const found = await credentialWithOwner(context, caller, snapshot.get(credentialKey(id)));
    const credential = await wakeForCertificate(context, found.credential, caller.client.clientId);
    const [leaf] = currentChain(credential)?.certificates ?? [];
    const details = {
      certificate: leaf && toBase64(leaf),
      public_key: credential.publicKey && toBase64(credential.publicKey),
    };
    const described = { ...describeIdentity(context.settings.baseUrl, credential), details };
    return { ...described, identity: described };
  },
});
