import type { Context } from '../../../aws/runtime/context.ts';
import { seal } from '../../../aws/secrets/sealing.ts';
import { isWebAddress } from '../../../basics/addresses.ts';
import { invalidParameter, Refusal } from '../../../basics/errors.ts';
import {
  type AuthorityConnection,
  type AuthorityRecord,
  authorityKey,
  authoritySecretPlace,
  BUILT_IN,
} from '../../../records/items/authority.ts';
import type { Status } from '../../../records/items/client.ts';
import type { ActorContext } from '../../editing/actor.ts';
import { changedNames } from '../../editing/changes.ts';
import { changeMember, createMember, deleteMember, type Member } from '../../editing/members.ts';
import { isAllowedPrivateCa } from './open.ts';
import { allProfiles } from './profiles.ts';

const PRIVATE_CA_ARN = /^arn:[\w-]+:acm-pca:[\w-]+:\d{12}:certificate-authority\/[\w-]+$/;

const membersByType = { 'aws-private-ca': ['arn'], cmp: ['url', 'reference', 'secret'] } as const;

export type OutsideType = keyof typeof membersByType;

export interface AuthorityFields {
  status?: Status;
  arn?: string;
  url?: string;
  reference?: string;
  secret?: string;
}

export function authorityMember(id: string): Member<AuthorityRecord> {
  return { kind: 'authority', key: authorityKey(id), subject: { target: id } };
}

export async function createAuthority(context: ActorContext, id: string, type: OutsideType, fields: AuthorityFields) {
  if (id === BUILT_IN) throw invalidParameter('id', 'it is kept for the built-in CA');
  const missing = membersByType[type].find((name) => fields[name] === undefined);
  if (missing) throw invalidParameter(missing, `an authority of the type ${type} needs it`);
  const connection = { type, ...(await checkedFields(context, id, type, fields)) } as AuthorityConnection;
  const common = { collection: 'authority', id, status: 'enabled', createdAt: new Date().toISOString() } as const;
  return createMember(context, authorityMember(id), { ...common, ...connection });
}

export function updateAuthority(context: ActorContext, id: string, fields: AuthorityFields) {
  return changeMember(context, authorityMember(id), changedNames(fields), async (old) => {
    if (old.type === BUILT_IN) throw setByProp();
    // Whoever runs the new address could otherwise test guesses at the stored secret.
    if (old.type === 'cmp' && fields.url !== undefined && fields.url !== old.url && !fields.secret) {
      throw invalidParameter('url', 'a new url needs its secret as well');
    }
    return { ...old, ...(await checkedFields(context, id, old.type, fields)) };
  });
}

export async function deleteAuthority(context: ActorContext, id: string): Promise<void> {
  if (id === BUILT_IN) throw setByProp();
  const user = (await allProfiles(context)).find(({ authority }) => authority === id);
  if (user) throw new Refusal('conflict', `The certificate profile ${user.id} uses this authority`);
  await deleteMember(context, authorityMember(id));
}

/** The members that were given, as they are stored. */
async function checkedFields(context: Context, id: string, type: OutsideType, fields: AuthorityFields) {
  const given = changedNames(fields).changed;
  const foreign = given.find((name) => !['status', ...membersByType[type]].includes(name));
  if (foreign) throw invalidParameter(foreign, `an authority of the type ${type} has none`);
  const { arn, url, secret } = fields;
  if (arn !== undefined) checkArn(context, arn);
  if (url !== undefined) checkUrl(url);
  const stored = { ...fields, secret: secret && (await seal(context, authoritySecretPlace(id), Buffer.from(secret))) };
  return Object.fromEntries(Object.entries(stored).filter(([name]) => given.includes(name))) as AuthorityFields;
}

function checkArn(context: Context, arn: string): void {
  if (!PRIVATE_CA_ARN.test(arn)) throw invalidParameter('arn', 'send the full ARN of a private certificate authority');
  if (!isAllowedPrivateCa(context, arn)) {
    throw invalidParameter('arn', 'this deployment may not use that CA. Add it to privateCaArns and deploy again');
  }
}

/** Plain HTTP is usual for CMP, whose messages carry their own protection. */
function checkUrl(url: string): void {
  if (!isWebAddress(url)) throw invalidParameter('url', 'it must be an https or http URL');
  const { username, password } = new URL(url);
  if (username || password) throw invalidParameter('url', 'it has no user name or password');
}

function setByProp(): Refusal {
  return new Refusal('conflict', 'The built-in CA is set by the prop builtInCa, and cannot be changed here');
}
