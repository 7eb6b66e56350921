import { metadataWarning } from '../../access/sign-in/provider-metadata.ts';
import type { Settings } from '../../aws/runtime/settings.ts';
import { seal } from '../../aws/secrets/sealing.ts';
import { readItem } from '../../aws/store/read.ts';
import { randomId } from '../../basics/encoding.ts';
import { invalidParameter } from '../../basics/errors.ts';
import { profileKey } from '../../records/items/certificate-profile.ts';
import { isAllowedProviderUrl, type Provider, providerKey, providerSecretPlace } from '../../records/items/provider.ts';
import type { ActorContext } from '../editing/actor.ts';
import { type Changes, changedNames, withChanges } from '../editing/changes.ts';
import { changeMember, createMember, type Member } from '../editing/members.ts';

type ProviderFields = Omit<Provider, 'collection' | 'id' | 'epoch' | 'createdAt'>;
export type NewProvider = Pick<Provider, 'id' | 'name' | 'issuer' | 'clientId' | 'clientSecret'> &
  Partial<ProviderFields>;

const addresses = ['issuer', 'discoveryUrl'] as const;
/** What decides who a person is. The sign-ins made before one of these changed rest on what is no longer trusted. */
const identifying = [...addresses, 'userClaim'] as const;

export function providerMember(id: string): Member<Provider> {
  return { kind: 'provider', key: providerKey(id), subject: { target: id } };
}

export async function createProvider(context: ActorContext, fields: NewProvider): Promise<Provider> {
  const { id, clientSecret, status = 'enabled', userClaim = 'sub' } = fields;
  checkAddresses(context.settings, fields);
  await checkProfile(context, fields);
  const provider = await createMember(context, providerMember(id), {
    ...fields,
    collection: 'provider',
    epoch: randomId(9),
    status,
    userClaim,
    clientSecret: await sealSecret(context, id, clientSecret),
    createdAt: new Date().toISOString(),
  });
  await tryMetadata(context, provider);
  return provider;
}

export async function updateProvider(context: ActorContext, id: string, changes: Changes<ProviderFields>) {
  checkAddresses(context.settings, changes);
  await checkProfile(context, changes);
  const clientSecret = changes.clientSecret && (await sealSecret(context, id, changes.clientSecret));
  const provider = await changeMember(context, providerMember(id), changedNames(changes), (old) => {
    const next = withChanges(old, { ...changes, clientSecret });
    // Otherwise a change of address would hand the stored secret to whoever runs the new one.
    const moved = addresses.find((name) => next[name] && next[name] !== old[name]);
    if (moved && !clientSecret) throw invalidParameter(moved, `a new ${moved} needs its clientSecret as well`);
    const endsSignIns =
      [old.status, next.status].includes('disabled') || identifying.some((name) => next[name] !== old[name]);
    return endsSignIns ? { ...next, epoch: randomId(9) } : next;
  });
  await tryMetadata(context, provider);
  return provider;
}

/** Only a warning, since a provider may be set up after it is saved here. */
async function tryMetadata(context: ActorContext, provider: Provider): Promise<void> {
  const warning = provider.status === 'enabled' && (await metadataWarning(context, provider));
  if (warning) context.warnings.add(warning);
}

async function checkProfile(context: ActorContext, { createUsers }: Changes<ProviderFields>): Promise<void> {
  if (!createUsers) return;
  const profile = await readItem(context, profileKey(createUsers.certificateProfile));
  if (!profile) throw invalidParameter('createUsers', 'the certificate profile was not found. Create it first');
  if (profile.credential.totp) {
    throw invalidParameter('createUsers', 'nobody would see the TOTP seeds of that profile. Use ownerSets');
  }
}

function sealSecret(context: ActorContext, id: string, secret: string) {
  return seal(context, providerSecretPlace(id), Buffer.from(secret));
}

function checkAddresses(settings: Settings, given: Changes<ProviderFields>): void {
  for (const name of addresses) {
    const text = given[name];
    if (typeof text !== 'string') continue;
    const url = URL.canParse(text) ? new URL(text) : undefined;
    if (!url || !isAllowedProviderUrl(settings, url)) throw invalidParameter(name, 'it must be an https URL');
    if (text.includes('#') || url.username || url.password) {
      throw invalidParameter(name, 'it has no fragment, user name or password');
    }
  }
  if (given.issuer?.includes('?')) throw invalidParameter('issuer', 'it has no query');
  if (given.issuer?.includes('/.well-known/')) throw invalidParameter('issuer', 'leave out /.well-known/ and the rest');
}
