import { randomBytes, randomInt } from 'node:crypto';
import { withContext } from '../../lib/aws/runtime/context.ts';
import type { Service } from '../../lib/aws/runtime/service.ts';
import { isRefusal } from '../../lib/basics/errors.ts';
import { limits } from '../../lib/basics/limits.ts';
import { createClient } from '../../lib/directory/clients/clients.ts';
import type { ActorContext } from '../../lib/directory/editing/actor.ts';
import { actingAs } from '../../lib/directory/editing/actor.ts';
import { enrolFromProfile } from '../../lib/directory/enrolment/from-profile.ts';
import { createUser } from '../../lib/directory/users/users.ts';
import { grantTypes } from '../../lib/records/items/client.ts';
import { builtInCaCertificate, ensureSandboxProfile, sandboxProfile } from './built-in-ca.ts';
import type { Seed } from './sandbox-file.ts';

const randomHex = (bytes: number) => randomBytes(bytes).toString('hex');

/** Makes something to sign with. Sandboxes that share a store cannot share names, so later ones add a suffix. */
export async function seed(service: Service, suffix = ''): Promise<Seed> {
  // Each step has a request's time to itself: making RSA keys is slow on a busy machine.
  const asAdmin = <Result>(step: (context: ActorContext) => Promise<Result>) =>
    withContext(service, 'seed', (context) => step(actingAs(context, { role: 'admin', clientId: 'sandbox' })));
  const user = { userID: `signer${suffix}@example.com`, password: randomHex(12) };
  try {
    await asAdmin((context) => createUser(context, { ...user, name: 'Sandbox Signer' }));
  } catch (error) {
    if (isRefusal(error, 'conflict')) return seed(service, `-${randomHex(3)}`);
    throw error;
  }

  const admin = { clientId: `sandbox-admin${suffix}`, clientSecret: randomHex(24) };
  const app = { clientId: `sandbox-app${suffix}`, clientSecret: randomHex(24) };
  const redirectUri = 'http://127.0.0.1:8765/callback';
  const accessTokenValidity = 3600;
  await asAdmin((context) =>
    createClient(context, {
      ...admin,
      accessTokenValidity,
      authorizedGrantTypes: ['client_credentials'],
      scopes: ['admin', 'service'],
    }),
  );
  await asAdmin((context) =>
    createClient(context, {
      ...app,
      name: 'Sandbox App',
      accessTokenValidity,
      authorizedGrantTypes: [...grantTypes],
      // Without a port, any loopback port is allowed, which is what the CLI needs.
      redirectUris: [redirectUri, 'http://127.0.0.1/callback'],
      users: ['*'],
    }),
  );

  await ensureSandboxProfile(service);
  const credentials: Seed['credentials'] = [];
  for (const authMode of ['explicit', 'oauth2code'] as const) {
    const pin = String(randomInt(100_000, 1_000_000));
    const chosen = { authMode, keySpec: 'RSA_2048', pin } as const;
    const description = authMode === 'explicit' ? 'Approved with a PIN in the application' : 'Approved in the browser';
    const request = { ...chosen, userID: user.userID, description, multisign: limits.hashes };
    const { credential } = await asAdmin((context) =>
      enrolFromProfile(context, { ...request, certificateProfile: sandboxProfile.id }),
    );
    credentials.push({ credentialID: credential.credentialID, ...chosen });
  }
  return { admin, app: { ...app, redirectUri }, user, credentials, caCertificate: await builtInCaCertificate(service) };
}
