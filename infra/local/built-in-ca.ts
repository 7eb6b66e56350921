import { randomBytes } from 'node:crypto';
import { CreateKeyCommand, ScheduleKeyDeletionCommand } from '@aws-sdk/client-kms';
import { DEFAULT_RAW_SCOPE } from '../../functions/trident/scopes.ts';
import { type Context, withContext } from '../../lib/aws/runtime/context.ts';
import type { Service } from '../../lib/aws/runtime/service.ts';
import type { BuiltInCaSettings } from '../../lib/aws/runtime/settings.ts';
import { keysOf } from '../../lib/aws/store/items.ts';
import { readItem } from '../../lib/aws/store/read.ts';
import { create } from '../../lib/aws/store/write.ts';
import { isRefusal } from '../../lib/basics/errors.ts';
import { openBuiltInCa } from '../../lib/directory/authorities/built-in/set-up.ts';
import { createProfile } from '../../lib/directory/authorities/registry/profiles.ts';
import { actingAs } from '../../lib/directory/editing/actor.ts';
import { toPem } from '../../lib/formats/asn1/pem.ts';
import { BUILT_IN } from '../../lib/records/items/authority.ts';
import { BUILT_IN_KEY_SPEC } from '../../lib/records/items/built-in-ca.ts';
import { SANDBOX_ID } from './provision.ts';

/** The profile that a sandbox's own credentials come from. */
export const sandboxProfile = {
  id: 'sandbox',
  authority: BUILT_IN,
  subject: 'CN={name},O=kms-csc sandbox',
  validity: 3650 * 86_400,
  credential: { keySpec: 'RSA_2048', rawScope: DEFAULT_RAW_SCOPE },
} as const;

const settingsKey = keysOf<BuiltInCaSettings>('directory', 'deployment')(`${SANDBOX_ID} built-in CA`);

/** The keys of the one CA that all sandboxes on these endpoints share. */
export async function ensureCaKeys(context: Context): Promise<BuiltInCaSettings> {
  const known = await readItem(context, settingsKey);
  if (known) return { subject: known.subject, keyArn: known.keyArn, unitKeyArn: known.unitKeyArn };
  const newKey = async (Description: string) => {
    const command = new CreateKeyCommand({ KeySpec: BUILT_IN_KEY_SPEC, KeyUsage: 'SIGN_VERIFY', Description });
    return (await context.kms.send(command)).KeyMetadata?.Arn ?? '';
  };
  const settings = {
    // Trust stores look a CA up by name, so no two may share one.
    subject: `CN=Sandbox CA ${randomBytes(4).toString('hex')},O=kms-csc sandbox`,
    keyArn: await newKey('Sandbox CA key'),
    unitKeyArn: await newKey('Sandbox time-stamping key'),
  };
  if (await create(context, settingsKey, settings)) return settings;
  for (const KeyId of [settings.keyArn, settings.unitKeyArn]) {
    await context.kms.send(new ScheduleKeyDeletionCommand({ KeyId }));
  }
  return ensureCaKeys(context);
}

/** In PEM. */
export function builtInCaCertificate(service: Service): Promise<string> {
  return withContext(service, 'provision', async (context) =>
    toPem('CERTIFICATE', (await openBuiltInCa(context)).root.certificates[0]),
  );
}

/** Another sandbox on the same endpoints may have made it already. */
export function ensureSandboxProfile(service: Service): Promise<void> {
  return withContext(service, 'seed', async (context) => {
    await createProfile(actingAs(context, { role: 'admin', clientId: 'sandbox' }), sandboxProfile).catch((error) => {
      if (!isRefusal(error, 'conflict')) throw error;
    });
  });
}
