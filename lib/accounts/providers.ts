import type { Settings } from '../aws/settings.ts';
import { invalidParameter } from '../basics/errors.ts';
import type { ActorContext } from '../directory/actor.ts';
import { type Changes, changedNames, withChanges } from '../directory/changes.ts';
import { changeMember, createMember, type Member } from '../directory/members.ts';
import { isAllowedProviderUrl, type Provider, providerKey, providerSecretPlace } from '../records/provider.ts';
import { seal } from '../secrets/sealing.ts';

type ProviderFields = Omit<Provider, 'collection' | 'id' | 'createdAt'>;
export type NewProvider = Pick<Provider, 'id' | 'name' | 'issuer' | 'clientId' | 'clientSecret'> &
  Partial<ProviderFields>;

export function providerMember(id: string): Member<Provider> {
  return { kind: 'provider', key: providerKey(id), subject: { target: id } };
}

export async function createProvider(context: ActorContext, fields: NewProvider): Promise<Provider> {
  const { id, issuer, clientSecret, status = 'enabled', userClaim = 'sub' } = fields;
  checkIssuer(context.settings, issuer);
  return createMember(context, providerMember(id), {
    ...fields,
    collection: 'provider',
    status,
    userClaim,
    clientSecret: await sealSecret(context, id, clientSecret),
    createdAt: new Date().toISOString(),
  });
}

export async function updateProvider(context: ActorContext, id: string, changes: Changes<ProviderFields>) {
  if (changes.issuer !== undefined) checkIssuer(context.settings, changes.issuer);
  const clientSecret = changes.clientSecret && (await sealSecret(context, id, changes.clientSecret));
  return changeMember(context, providerMember(id), changedNames(changes), (provider) => {
    // Otherwise a change of issuer would hand the stored secret to whoever runs the new one.
    if (changes.issuer !== undefined && changes.issuer !== provider.issuer && !clientSecret) {
      throw invalidParameter('issuer', 'a new issuer needs its clientSecret as well');
    }
    return withChanges(provider, { ...changes, clientSecret });
  });
}

function sealSecret(context: ActorContext, id: string, secret: string) {
  return seal(context, providerSecretPlace(id), Buffer.from(secret));
}

function checkIssuer(settings: Settings, issuer: string): void {
  const url = URL.canParse(issuer) ? new URL(issuer) : undefined;
  if (!url || !isAllowedProviderUrl(settings, url)) throw invalidParameter('issuer', 'it must be an https URL');
  if (/[?#]/.test(issuer) || url.username || url.password) {
    throw invalidParameter('issuer', 'it has no query, fragment, user name or password');
  }
  if (url.pathname.includes('/.well-known/')) throw invalidParameter('issuer', 'leave out /.well-known/ and the rest');
}
