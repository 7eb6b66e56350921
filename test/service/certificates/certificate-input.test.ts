import { createPublicKey } from 'node:crypto';
import { CertificationRequest } from '@peculiar/asn1-csr';
import { AsnConvert } from '@peculiar/asn1-schema';
import { Extensions, KeyUsage, SubjectAlternativeName } from '@peculiar/asn1-x509';
import { beforeAll, describe, expect, test } from 'vitest';
import { certify as certifyCa } from '../../certificates/keys.ts';
import { useSandbox } from '../../support/deployment.ts';
import { ok, refusal } from '../../support/http.ts';
import { certify, daysFromNow, keyUsage, purposes, roles } from '../../support/pki/certificates.ts';

const tenant = useSandbox();
const saying = (...words: string[]) => words.map((each) => expect.stringContaining(each));
const root = certify('Root', undefined, { extensions: roles.authority });
let path: string;
let publicKey: Buffer;

beforeAll(async () => {
  const credential = await tenant.newCredential((await tenant.newUser({ password: undefined })).userID);
  path = `/credentials/${credential.credentialID}`;
  publicKey = createPublicKey(credential.publicKey).export({ type: 'spki', format: 'der' });
});

const put = (...certificates) =>
  tenant.call(`/admin${path}/certificate`, {
    method: 'PUT',
    token: tenant.adminToken,
    body: certificates.map(({ pem }) => pem).join(''),
  });
const leaf = (options = {}, issuer = root) => certify('Signer', issuer, { publicKey, ...options });

describe('a CSR', () => {
  const request = (more) => tenant.admin('POST', `${path}/csr`, { subject: 'CN=Seal', ...more });

  test('holds the challenge password, the alternative names and the key usages', async () => {
    const subjectAltNames = [
      'email:seal@example.com',
      'DNS:köln.example',
      'URI:urn:a:1',
      'IP:192.0.2.1',
      'ip:2001:db8::1',
    ];
    const keyUsages = ['nonRepudiation', 'digitalSignature'];
    const answer = await ok(request({ challengePassword: 'order-4711', subjectAltNames, keyUsages }));
    expect(answer.warnings).toBeUndefined();
    const { attributes } = AsnConvert.parse(
      Buffer.from(answer.csr.split('-----')[2], 'base64'),
      CertificationRequest,
    ).certificationRequestInfo;
    const attribute = (oid) =>
      Buffer.from(attributes.find(({ type }) => type === `1.2.840.113549.1.9.${oid}`).values[0]);
    expect(attribute(7).toString()).toBe('\x13\x0aorder-4711');
    const [usage, names] = AsnConvert.parse(attribute(14), Extensions).map(({ extnValue }) => extnValue);
    expect(AsnConvert.parse(usage, KeyUsage).toJSON()).toEqual(keyUsages.toSorted());
    expect([...AsnConvert.parse(names, SubjectAlternativeName)]).toMatchObject([
      { rfc822Name: 'seal@example.com' },
      { dNSName: 'xn--kln-sna.example' },
      { uniformResourceIdentifier: 'urn:a:1' },
      { iPAddress: '192.0.2.1' },
      { iPAddress: '2001:db8::1' },
    ]);
    expect(JSON.stringify(await tenant.audit())).not.toContain('order-4711');
  });

  test.each([
    { subjectAltNames: ['seal@example.com'] },
    { subjectAltNames: ['email:jürgen@example.com'] },
    { subjectAltNames: ['email:seal'] },
    { subjectAltNames: ['DNS:a b'] },
    { subjectAltNames: ['DNS:example.com/path'] },
    { subjectAltNames: ['IP:300.0.0.1'] },
    { keyUsages: ['signing'] },
  ])('is refused for %j', async (more) => {
    expect(await refusal(request(more))).toEqual([400, 'invalid_request', ...saying(Object.keys(more)[0])]);
  });
});

describe('an imported chain', () => {
  test('reaches every root of the file, with the cross-certificate before the root that it stands in for', async () => {
    const oldRoot = await certifyCa('CN=Old Root', undefined, { from: -900 });
    const newRoot = await certifyCa('CN=New Root');
    const cross = await certifyCa(newRoot.name, oldRoot, { key: newRoot, from: -20 });
    const signer = await certifyCa('CN=Signer', newRoot, { key: { publicKey }, role: 'signer' });
    const { certificate, warnings } = await ok(put(newRoot, oldRoot, signer, cross));
    expect([certificate.chain, warnings]).toEqual([[signer, cross, oldRoot, newRoot].map(({ pem }) => pem), undefined]);
  });

  test('warns of what is left out, and of what is missing for as long as it is', async () => {
    const issuing = certify('Issuing CA', root, { extensions: roles.authority });
    const signer = leaf({}, issuing);
    expect((await ok(put(signer, root))).warnings).toEqual(saying('CN=Root', 'lacks the issuer of CN=Signer'));
    expect((await ok(tenant.admin('GET', path))).warnings).toEqual(saying('lacks the issuer of CN=Signer'));
    expect((await ok(put(signer, issuing))).warnings).toEqual(saying('lacks the issuer of CN=Issuing CA'));
    expect((await ok(put(signer, issuing, root, root))).warnings).toBeUndefined();
  });

  test("warns of an expired CA and of a server's certificate", async () => {
    const expired = certify('Old CA', undefined, { extensions: roles.authority, notAfter: daysFromNow(-1) });
    expect((await ok(put(leaf({}, expired), expired))).warnings).toEqual(saying('CN=Old CA has expired'));
    const forServers = leaf({ extensions: [purposes(['1.3.6.1.5.5.7.3.1', '1.3.6.1.5.5.7.3.2'])] });
    expect((await ok(put(forServers, root))).warnings).toEqual(saying('extended key usage'));
  });

  test('is refused when its key usage rules out signing, unless the file has one that does not', async () => {
    const [signing, encrypting] = [
      leaf({ extensions: [keyUsage(0x40)] }),
      leaf({ extensions: [keyUsage(0x20)], notBefore: daysFromNow(-1) }),
    ];
    expect((await ok(put(encrypting, signing, root))).certificate.chain[0]).toBe(signing.pem);
    for (const unfit of [encrypting, leaf({ extensions: roles.authority })]) {
      expect(await refusal(put(unfit, root))).toEqual([400, 'invalid_request', ...saying('key usage')]);
    }
    expect((await ok(tenant.admin('GET', path))).certificate.chain[0]).toBe(signing.pem);
    await ok(put(leaf({ extensions: [] }), root));
  });

  test.each([
    ['expired at', { notAfter: daysFromNow(-1) }],
    ['is not valid before', { notBefore: daysFromNow(1) }],
  ])('warns when one that %s some time replaces a valid one', async (words, dates) => {
    await ok(put(leaf(), root));
    expect((await ok(put(leaf(dates), root))).warnings).toEqual([
      expect.stringMatching(`${words}.*signing has stopped`),
    ]);
  });
});
