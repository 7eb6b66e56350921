import { X509Certificate } from 'node:crypto';
import { DynamoDB } from '@aws-sdk/client-dynamodb';
import { KMS } from '@aws-sdk/client-kms';
import { beforeAll, expect, test } from 'vitest';
import { withContext } from '../../../lib/aws/runtime/context.ts';
import { modify } from '../../../lib/aws/store/write.ts';
import { openBuiltInCa } from '../../../lib/directory/authorities/built-in/set-up.ts';
import { crlEntry } from '../../../lib/formats/certificates/building/build-crl.ts';
import { readTimestampUnit } from '../../../lib/records/items/built-in-ca.ts';
import { PRIVATE_CA_ARN } from '../../authorities/stand-in-private-ca.ts';
import { useSandbox } from '../../support/deployment.ts';
import { ok } from '../../support/http.ts';
import { fetchCrl, newAuthority, newProfile, newProfileSigner } from '../../support/profiles.ts';

const tenant = useSandbox();
const cmp = { type: 'cmp', url: 'https://127.0.0.1:9/cmp', reference: 'signing', secret: 'a shared secret' };
const terms = { id: 'bad', authority: 'built-in', subject: 'CN={name}', validity: 86_400 };
const inContext = (work) => withContext(tenant.sandbox.service, 'test', work);
const keyCount = async () => (await new KMS({ endpoint: tenant.sandbox.kmsEndpoint }).listKeys({})).Keys.length;
const storedItem = async (pk: string) => {
  const tables = new DynamoDB({ endpoint: tenant.sandbox.dynamodbEndpoint });
  const TableName = tenant.sandbox.service.settings.tables.directory;
  return (await tables.getItem({ TableName, Key: { pk: { S: pk } } })).Item;
};
let profile: string;

beforeAll(async () => {
  profile = await newProfile(tenant);
});

async function expectRefused(answer, words: string, status = 400) {
  expect(await answer).toMatchObject({ status, text: expect.stringContaining(words) });
}

test.each([
  [{ authority: 'nowhere' }, 'authority'],
  [{ subject: 'CN={nickname}' }, 'subject'],
  [{ subject: 'Signer' }, 'subject'],
  [{ validity: 0 }, 'validity'],
  [{ validity: '1y' }, 'validity'],
  [{ validity: undefined }, 'validity'],
  [{ id: 'a/b' }, 'id'],
  [{ renews: false }, 'renews'],
  [{ perUser: 0 }, 'perUser'],
  [{ certificatePolicy: 'qualified' }, 'certificatePolicy'],
  [{ credential: { keyArn: 'arn' } }, 'keyArn'],
  [{ credential: { keySpec: 'RSA_1024' } }, 'credential[keySpec]'],
  [{ credential: { passkey: true, authMode: 'explicit' } }, 'credential.passkey'],
])('the profile %j is refused by name', (changes, field) =>
  expectRefused(tenant.admin('POST', '/certificate-profiles', { ...terms, ...changes }), `parameter ${field}`),
);

test.each([
  [{ ...cmp, id: 'built-in' }, 'id'],
  [{ ...cmp, type: 'est' }, 'type'],
  [{ ...cmp, secret: undefined }, 'secret'],
  [{ ...cmp, url: 'file:///cmp' }, 'url'],
  [{ ...cmp, url: 'https://a:b@127.0.0.1/' }, 'url'],
  [{ ...cmp, arn: PRIVATE_CA_ARN }, 'arn'],
  [{ type: 'aws-private-ca', arn: 'company' }, 'arn: send the full ARN'],
  [{ type: 'aws-private-ca', arn: PRIVATE_CA_ARN }, 'arn: this deployment may not'],
])('the authority %j is refused by name', (fields, field) =>
  expectRefused(tenant.admin('POST', '/authorities', { id: 'bad', ...fields }), `parameter ${field}`),
);

test('bad input makes no key', async () => {
  const [named, nameless] = [await tenant.newUser({ name: 'A' }), await tenant.newUser()];
  const [disabled, byMail] = [{ status: 'disabled' }, { subject: 'CN=x,E={email}' }];
  const { keyArn, unitKeyArn } = tenant.sandbox.service.settings.builtInCa;
  const before = await keyCount();
  for (const [changes, words] of [
    [{ certificateProfile: 'nowhere' }, 'certificateProfile: the profile was not found'],
    [{ certificateProfile: await newProfile(tenant, disabled) }, 'certificateProfile: the profile is disabled'],
    [{ certificateProfile: await newProfile(tenant, byMail) }, "needs the user's email"],
    [{ certificateProfile: undefined, keySpec: 'RSA_2048' }, 'authMode'],
    [{ userID: nameless.userID }, "needs the user's name"],
    [{ userID: 'nobody' }, 'userID: the user was not found'],
    [{ passkey: true }, 'passkey'],
    [{ keyArn }, 'keyArn: it belongs to the built-in CA'],
    [{ keyArn: unitKeyArn }, 'keyArn: it belongs to the built-in CA'],
  ]) {
    const request = { userID: named.userID, certificateProfile: profile, ...changes };
    await expectRefused(tenant.admin('POST', '/credentials', request), words);
  }
  expect(await keyCount()).toBe(before);
});

test("a profile's defaults give way to the request, and its PIN and an authority's secret are never shown", async () => {
  const credential = { keySpec: 'ECC_NIST_P384', authMode: 'explicit', multisign: 7, pin: 'first-pin', totp: true };
  const id = await newProfile(tenant, { credential });
  const { created } = await newProfileSigner(tenant, id, { multisign: 2 });
  expect(created).toMatchObject({ keySpec: 'ECC_NIST_P384', multisign: 2, hasPin: true, totp: true });
  expect(created.otpauthUri).toMatch(/^otpauth:/);

  const authority = await newAuthority(tenant, cmp);
  const shown = [await tenant.admin('GET', '/certificate-profiles'), await tenant.admin('GET', '/authorities')];
  const everything = JSON.stringify([
    shown,
    await storedItem(`profile#${id}`),
    await storedItem(`authority#${authority}`),
  ]);
  expect(everything).toContain('starts with the same PIN');
  expect(everything).not.toMatch(/first-pin|a shared secret/);
  await expectRefused(tenant.admin('PATCH', `/authorities/${authority}`, { url: `${cmp.url}2` }), 'needs its secret');
});

test('what is in use cannot be deleted', async () => {
  const authority = await newAuthority(tenant, cmp);
  const id = await newProfile(tenant);
  const signer = await newProfileSigner(tenant, id);
  await ok(tenant.admin('PATCH', `/certificate-profiles/${id}`, { authority }));
  await expectRefused(tenant.admin('DELETE', `/authorities/${authority}`), id, 409);
  await expectRefused(tenant.admin('DELETE', '/authorities/built-in'), 'builtInCa', 409);
  await expectRefused(tenant.admin('DELETE', `/certificate-profiles/${id}`), signer.credentialID, 409);

  // Its certificate is revoked where it was issued, whatever the profile says now.
  expect((await ok(signer.revoke())).revocation.unconfirmed).toEqual([]);
  await ok(tenant.admin('DELETE', `/certificate-profiles/${id}`));
  await ok(tenant.admin('DELETE', `/authorities/${authority}`));
});

test('a credential without a profile cannot be renewed, and is revoked in a format that old releases refuse', async () => {
  const { credentialID } = await tenant.newSigner();
  const [path, formatOf] = [
    `/credentials/${credentialID}`,
    async () => (await storedItem(`credential#${credentialID}`)).format,
  ];
  await expectRefused(tenant.admin('POST', `${path}/renew`), 'no certificateProfile', 409);
  await expectRefused(tenant.admin('POST', `${path}/revoke`, { reason: 'certificateHold' }), 'parameter reason');
  expect(await formatOf()).toEqual({ N: '1' });
  expect((await ok(tenant.admin('POST', `${path}/revoke`))).revocation.reason).toBe('unspecified');
  expect(await formatOf()).toEqual({ N: '2' });
});

test('the CRL goes on past what one item holds', async () => {
  const signers = [await newProfileSigner(tenant, profile), await newProfileSigner(tenant, profile)];
  const before = (await fetchCrl(tenant)).serialNumbers.length;
  const filler = Array.from({ length: 2500 }, (_, place) =>
    crlEntry(`4${place}`.padEnd(34, 'F'), new Date(), 'superseded'),
  );
  await inContext(async (context) => {
    const { listKey } = await openBuiltInCa(context);
    await modify(context, listKey, (list) => ({ ...list, entries: Buffer.concat([list.entries, ...filler]) }));
  });
  for (const signer of signers) await ok(signer.revoke());
  expect((await inContext(openBuiltInCa)).list.pages).toHaveLength(1);
  const [signed, served] = [await fetchCrl(tenant), await fetchCrl(tenant)];
  expect(served.bytes.equals(signed.bytes)).toBe(true);
  expect(served.serialNumbers.slice(before + 2500)).toEqual(
    signers.map(({ created }) => created.certificate.serialNumber),
  );
});

test('the time-stamping unit has a certificate of the CA, for time stamps alone', async () => {
  const [unit, ca] = (await inContext(readTimestampUnit)).certificates.map((der) => new X509Certificate(der));
  expect(ca.toString()).toBe(tenant.sandbox.caCertificate);
  expect([unit.verify(ca.publicKey), unit.keyUsage]).toEqual([true, ['1.3.6.1.5.5.7.3.8']]);
  expect(unit.subject).toBe(`${ca.subject} Time Stamping`);
});

test('requests that all find the CA not yet set up agree on one certificate', async () => {
  const { service, kmsEndpoint } = tenant.sandbox;
  const kms = new KMS({ endpoint: kmsEndpoint });
  const newKey = async () =>
    (await kms.createKey({ KeySpec: 'ECC_NIST_P256', KeyUsage: 'SIGN_VERIFY' })).KeyMetadata.Arn;
  const builtInCa = { subject: 'O=Example', keyArn: await newKey(), unitKeyArn: await newKey() };
  const fresh = { ...service, settings: { ...service.settings, builtInCa } };
  const open = async () => Buffer.from((await withContext(fresh, 'test', openBuiltInCa)).root.certificates[0]);
  const certificates = await Promise.all([open(), open(), open()]);
  expect(certificates).toEqual(Array(3).fill(await open()));
  expect((await withContext(fresh, 'test', readTimestampUnit)).subject).toBe('CN=Time Stamping,O=Example');
});
