import { randomBytes, randomInt, X509Certificate } from 'node:crypto';
import { limits } from '../../lib/basics/limits.ts';
import { grantTypes } from '../../lib/records/items/client.ts';
import type { SandboxFile, Seed } from '../local/sandbox-file.ts';

const YEAR = 365 * 86_400;

type Access = Pick<SandboxFile, 'baseUrl' | 'admin'>;

/** Makes what a sandbox starts with, through the admin API. The names are fresh, as the stack may be an old one. */
export async function seedThroughApi(access: Access): Promise<Omit<Seed, 'admin'>> {
  const admin = await adminApi(access);
  const [suffix, password, clientSecret] = [3, 12, 24].map((bytes) => randomBytes(bytes).toString('hex'));
  const user = { userID: `signer-${suffix}@example.com`, password: String(password) };
  const app = { clientId: `app-${suffix}`, clientSecret: String(clientSecret) };
  const redirectUri = 'http://127.0.0.1:8765/callback';
  await admin('POST', '/users', { ...user, name: 'Test Signer' });
  await admin('POST', '/clients', {
    ...app,
    name: 'Test App',
    users: ['*'],
    redirectUris: [redirectUri, 'http://127.0.0.1/callback'],
    authorizedGrantTypes: grantTypes,
    accessTokenValidity: 3600,
  });

  const certificateProfile = `signers-${suffix}`;
  const subject = 'CN={name},O=kms-csc on LocalStack';
  await admin('POST', '/certificate-profiles', {
    id: certificateProfile,
    authority: 'built-in',
    subject,
    validity: YEAR,
  });
  const credentials = (['explicit', 'oauth2code'] as const).map(async (authMode) => {
    const chosen = { authMode, keySpec: 'RSA_2048', pin: String(randomInt(100_000, 1_000_000)) } as const;
    const request = { ...chosen, userID: user.userID, multisign: limits.hashes, certificateProfile };
    const { credentialID } = await admin<'credentialID'>('POST', '/credentials', request);
    return { credentialID, ...chosen };
  });
  return {
    app: { ...app, redirectUri },
    user,
    credentials: await Promise.all(credentials),
    caCertificate: await caCertificate(access),
  };
}

async function caCertificate({ baseUrl }: Access): Promise<string> {
  const response = await fetch(`${baseUrl}/ca/certificate`);
  return new X509Certificate(Buffer.from(await response.arrayBuffer())).toString();
}

async function adminApi({ baseUrl, admin }: Access) {
  const login = { client_id: admin.clientId, client_secret: admin.clientSecret };
  const { access_token } = await send<'access_token'>(`${baseUrl}/oauth2/token`, {
    method: 'POST',
    body: new URLSearchParams({ grant_type: 'client_credentials', scope: 'admin', ...login }),
  });
  const headers = { Authorization: `Bearer ${access_token}`, 'Content-Type': 'application/json' };
  return <Member extends string>(method: string, path: string, content: object) =>
    send<Member>(`${baseUrl}/admin${path}`, { method, headers, body: JSON.stringify(content) });
}

async function send<Member extends string>(url: string, init: RequestInit): Promise<Record<Member, string>> {
  const response = await fetch(url, init);
  if (!response.ok) throw new Error(`${init.method} ${url} answered ${response.status}: ${await response.text()}`);
  return (await response.json()) as Record<Member, string>;
}
