import { createPublicKey } from 'node:crypto';
import { limits } from '../../lib/basics/limits.ts';
import { countValues } from '../../lib/formats/asn1/whole-value.ts';
import { certify, sequenceOf } from '../certificates/keys.ts';
import { hashesOf, newDocuments } from './documents.ts';
import { type CallOptions, ok } from './http.ts';
import { newOAuthApp } from './oauth-app.ts';
import { registerPasskey } from './passkeys.ts';
import { newProfile, newProfileSigner } from './profiles.ts';
import { digestsBody, fileOf, signDocBody } from './sign-doc.ts';
import { REDIRECT_URI, type Tenant, unique } from './tenant.ts';

export type Request = [path: string, options: CallOptions];

const fill = (length: number, start = '') => start.padEnd(length, 'x');
const times = <Item>(length: number, make: (place: number) => Item) =>
  Array.from({ length }, (_, place) => make(place));

/** For each limit, a request of a given size that is otherwise valid, and the words that refuse it. */
export async function limitRequests(tenant: Tenant) {
  const signer = await tenant.newSigner({ multisign: limits.hashes });
  const { token, credentialID, publicKey, certificate } = signer;
  const app = await newOAuthApp(tenant);
  const basic: [string, string] = [app.client.clientId, app.client.clientSecret];
  const provider = {
    id: unique('idp'),
    name: 'Staff',
    issuer: tenant.baseUrl,
    clientId: 'csc',
    clientSecret: 'secret',
  };
  await ok(tenant.admin('POST', '/identity-providers', { ...provider, status: 'disabled' }));

  const csc = (method: string, options: CallOptions): Request => [`/csc/v2/${method}`, { token, ...options }];
  const list = (body: string) => csc('credentials/list', { body });
  const authorize = (more: object, count = 1) =>
    csc('credentials/authorize', {
      json: { credentialID, numSignatures: count, hashes: hashesOf(newDocuments(count)), ...more },
    });
  const admin = (path: string, options: CallOptions): Request => [
    `/admin${path}`,
    { token: tenant.adminToken, ...options },
  ];
  const user = (more: object) => admin('/users', { json: { userID: unique('user'), ...more } });
  const usualClient = { clientSecret: 'secret', authorizedGrantTypes: 'client_credentials', accessTokenValidity: 60 };
  const client = (more: object) => admin('/clients', { json: { clientId: unique('app'), ...usualClient, ...more } });
  const push = (more: object): Request => [
    '/oauth2/pushed_authorize',
    { basic, form: { response_type: 'code', redirect_uri: REDIRECT_URI, ...more } },
  ];
  const labelled = (count: number, label: (place: number) => string) =>
    push(app.details(newDocuments(count), {}, label));
  const file = (body: string | Uint8Array) =>
    admin(`/credentials/${credentialID}/certificate`, { method: 'PUT', body });

  const signDoc = async (files, bodyOf, more = {}) =>
    csc('signatures/signDoc', { json: { ...bodyOf(signer, files), SAD: await signer.sadFor(files), ...more } });

  async function chainOf(length: number, padding = '') {
    const chain = [];
    while (chain.length < length - 1) chain.unshift(await certify(`CN=${chain.length}${padding}`, chain[0]));
    const key = { publicKey: createPublicKey(publicKey).export({ type: 'spki', format: 'der' }) };
    return [await certify('CN=Test Signer', chain[0], { key, role: 'signer' }), ...chain]
      .map(({ pem }) => pem)
      .join('');
  }

  const profile = (fields: object) =>
    admin('/certificate-profiles', {
      json: { id: unique('p'), authority: 'built-in', subject: 'CN=x', validity: 3600, ...fields },
    });
  const bySize: Record<string, [RegExp, (size: number) => Request | Promise<Request>]> = {
    bodyBytes: [/larger than/, (size) => list('{}'.padEnd(size))],
    jsonDepth: [/nested deeper/, (size) => list(`${'{"a":'.repeat(size)}0${'}'.repeat(size)}`)],
    jsonValues: [/more than \d+ values/, (size) => list(JSON.stringify({ a: Array(size - 2).fill(0) }))],
    formFields: [
      /more than \d+ fields/,
      (size) => push(Object.fromEntries(times(size - 2, (place) => [`f${place}`, 1]))),
    ],
    hashes: [/at most \d+ hashes/, (size) => authorize({}, size)],
    documents: [/at most \d+ signatures/, (size) => signDoc(newDocuments(size), digestsBody)],
    documentBytes: [
      /larger than .* documentDigests/,
      (size) => signDoc([fileOf('x'), fileOf(Buffer.alloc(size - 1))], signDocBody),
    ],
    resultMilliseconds: [
      /must be from/,
      (size) => signDoc(newDocuments(1), signDocBody, { operationMode: 'A', validity_period: size }),
    ],
    identifierLength: [/userID: it is longer/, (size) => user({ userID: fill(size, unique('user')) })],
    nameLength: [/name: it is longer/, (size) => user({ name: '吉'.repeat(size) })],
    labelLength: [/label\]: it is longer/, (size) => labelled(1, () => fill(size))],
    labelBytes: [
      /labels may take/,
      (size) => {
        // Counted as a JSON array: two quotes and a comma or bracket for each, and one more bracket.
        const letters = size - 3 * limits.hashes - 1;
        return labelled(limits.hashes, (place) => fill(Math.floor((letters + place) / limits.hashes)));
      },
    ],
    descriptionLength: [/description: it is longer/, (size) => authorize({ description: fill(size) })],
    clientDataLength: [/clientData: it is longer/, (size) => authorize({ clientData: fill(size) })],
    secretLength: [/clientSecret: it is longer/, (size) => client({ clientSecret: fill(size) })],
    tokenLength: [/account_token: it is longer/, (size) => push({ account_token: fill(size) })],
    urlLength: [/redirectUris\[0\]: it is longer/, (size) => client({ redirectUris: [fill(size, REDIRECT_URI)] })],
    stateBytes: [/state: it is longer/, (size) => push({ state: `é${fill(size - 2)}` })],
    listEntries: [/more than \d+ entries/, (size) => client({ users: times(size, (place) => `user-${place}`) })],
    jwksBytes: [
      /jwks: it is larger/,
      (size) => {
        const withId = (kid: string) => ({ keys: [{ ...certificate.publicKey.export({ format: 'jwk' }), kid }] });
        return client({ clientSecret: undefined, jwks: withId(fill(size - JSON.stringify(withId('')).length)) });
      },
    ],
    passkeys: [
      /has \d+ passkeys/,
      async (size) => {
        const { userID } = await tenant.newUser({ password: undefined });
        for (let held = 0; held < size - 1; held++) await registerPasskey(tenant, userID);
        return admin(`/users/${encodeURIComponent(userID)}/passkey-invitation`, { method: 'POST' });
      },
    ],
    identities: [
      /more than \d+ entries/,
      (size) => user({ identities: times(size, () => ({ provider: provider.id, subject: unique('sub') })) }),
    ],
    pageSize: [/maxResults/, (size) => admin(`/users?maxResults=${size}`, {})],
    certificateFileBytes: [/file is over/, (size) => file(certificate.toString().padEnd(size))],
    certificateFileValues: [
      /ASN.1 values/,
      (size) => {
        // Shaped like a public key, which an import passes over.
        const filler = sequenceOf(`0500030100${'0500'.repeat(size - countValues(certificate.raw) - 3)}`);
        return file(Buffer.concat([certificate.raw, filler]));
      },
    ],
    certificatesInFile: [/more than \d+ certificates/, (size) => file(certificate.toString().repeat(size))],
    chainLength: [/chain of more than/, async (size) => file(await chainOf(size))],
    // ECDSA signatures vary in length, so this comes only within one certificate of the size.
    chainBytes: [
      /chain of over/,
      async (size) => file(await chainOf(size > limits.chainBytes ? 6 : 5, '吉'.repeat(2000))),
    ],
    validitySeconds: [/parameter validity/, (validity) => profile({ validity })],
    spareKeys: [/parameter spareKeys/, (spareKeys) => profile({ spareKeys })],
    keysPerDay: [/parameter keysPerDay/, (keysPerDay) => profile({ keysPerDay })],
    unexpiredCertificates: [
      /unexpired certificates already/,
      async (size) => {
        const { path, renew } = await newProfileSigner(tenant, await newProfile(tenant));
        for (let held = 1; held < size - 1; held++) await ok(renew());
        return admin(`${path}/renew`, { json: {} });
      },
    ],
    subjectLength: [
      /subject: it is longer/,
      (size) => admin(`/credentials/${credentialID}/csr`, { json: { subject: fill(size, 'CN=') } }),
    ],
  };
  return { bySize, csc, authorize, admin, push, file, chainOf, credentialID, certificate };
}
