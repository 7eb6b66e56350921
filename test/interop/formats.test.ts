import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { FlattenedSign } from 'jose';
import { beforeAll, describe, expect, it } from 'vitest';
import { fieldsOf, readDer } from '../../lib/formats/asn1/der-reader.ts';
import { formatNames } from '../../lib/formats/documents/model/support.ts';
import { allBytes } from '../../lib/formats/pdf/reading/source.ts';
import { checkToken } from '../../lib/formats/timestamps/token.ts';
import { extendPdf } from '../../lib/formats/verification/extend.ts';
import { useLocalEngine } from '../documents/local-engine.ts';
import { xmlTraps } from '../documents/xml-samples.ts';
import { expectedVerdicts } from '../support/matrix/matrix.ts';
import { daysFromNow } from '../support/pki/certificates.ts';
import { requireCommand } from '../tools/commands.ts';
import { type DssCase, validateAllWithDss } from '../tools/dss.ts';
import { verifyWithJose, verifyWithOpenSsl, verifyWithXmlsec } from '../tools/format-verifiers.ts';
import { validateWithPyHanko } from '../tools/pyhanko.ts';
import { run, withFiles } from '../tools/run.ts';
import { samplePdf } from '../tools/sample-pdf.ts';

// What the matrix of formats and levels leaves out. That one runs through signDoc and through the client library.

const { pki, services, newSigner, signOne } = await useLocalEngine();
const caPem = pki.root.pem;
const [pdf, xml] = [await samplePdf(), Buffer.from('<order>100</order>')];
const sampleOf = (format) => ({ format, document: format === 'PAdES' ? pdf : xml });
const extend = async (signed) => allBytes((await extendPdf(signed, { roots: [pki.root.der], services })).output);
const passed = (more = {}) => ({ indication: 'TOTAL_PASSED', errors: [], structureFaults: [], ...more });

const checks: { title: string; make(): Promise<Partial<DssCase>>; expected: object[] }[] = [];
const check = (title: string, make: () => Promise<Uint8Array>, expected: object[], more: Partial<DssCase> = {}) =>
  checks.push({ title, make: async () => ({ signed: await make(), ...more }), expected });

const place = { street: 'Quai <1>\nHof & Haus', postalCode: '8001', city: 'Zürich', region: 'ZH', country: 'CH' };
const policy = { id: '1.2.3.4', hash: 'sha256', digest: Buffer.alloc(32), url: 'urn:example:policy' };
const [p384, p521] = [newSigner('ECC_NIST_P384'), newSigner('ECC_NIST_P521')];

for (const format of formatNames) {
  const archived = expectedVerdicts({ format, level: 'B-LTA' });
  const properties = {
    commitment: 'proofOfApproval',
    place,
    policy: format === 'JAdES' ? policy : { ...policy, hash: 'sha1', digest: Buffer.alloc(20) },
    role: 'Geschäftsführer',
    ...(format !== 'PAdES' && { mimeType: 'text/xml' }),
  };
  const stated = {
    commitments: [expect.stringMatching(/ProofOfApproval$|^1\.2\.840\.113549\.1\.9\.16\.6\.5$/)],
    city: expect.stringContaining('Zürich'),
    policy: '1.2.3.4',
    roles: ['Geschäftsführer'],
  };
  check(
    `${format} with every property, on P-384`,
    () => p384.signOne({ ...sampleOf(format), level: 'B-LTA', properties }),
    [{ ...archived[0], ...stated }],
  );
  check(
    `${format} with time stamps in BER, on P-521`,
    () => p521.signOne({ ...sampleOf(format), level: 'B-LTA' }, { services: { timestamp: timestampInBer } }),
    archived,
  );
}

const properties = { reason: 'Approved (final) ✓' };
check('a reason', () => signOne({ ...sampleOf('PAdES'), properties }), [passed(properties)], {
  revocation: 'loopback',
});

for (const [trap, text] of xmlTraps) {
  check(
    `XML with ${trap}`,
    () => signOne({ format: 'XAdES', level: 'B-LTA', document: Buffer.from(text) }),
    expectedVerdicts({ format: 'XAdES', level: 'B-LTA' }),
  );
}

for (const format of ['XAdES', 'JAdES']) {
  const name = 'Q1 100% #ü.xml';
  const signing = () => signOne({ ...sampleOf(format), level: 'B-LT', envelope: 'Detached', name });
  check(`a detached ${format} for a file with an odd name`, signing, [passed()], {
    content: xml,
    contentName: 'renamed',
  });
}

const afterExpiry = { at: daysFromNow(3650) };
const stamps = (count: number) => Array(count).fill({ indication: 'PASSED' });
for (const [level, count] of Object.entries({ 'B-B': 2, 'B-T': 2, 'B-LTA': 3 })) {
  const expected = passed({ format: 'PAdES-BASELINE-LTA', timestamps: stamps(count) });
  check(
    `a PDF at ${level} that was extended, ten years on`,
    async () => extend(await signOne({ ...sampleOf('PAdES'), level })),
    [expected],
    afterExpiry,
  );
}

const signedTwice = async () => {
  const certified = await signOne({ ...sampleOf('PAdES'), level: 'B-LTA' });
  return extend(await p384.signOne({ format: 'PAdES', level: 'B-LT', document: certified }));
};
const twice = [passed({ format: 'PAdES-BASELINE-LTA', certifies: 2 }), passed({ format: 'PAdES-BASELINE-LTA' })];
check('a certified PDF that was signed again and extended', signedTwice, twice, afterExpiry);

// Were DSS to pass these, its other verdicts would mean nothing.
const undecided = [{ indication: 'INDETERMINATE' }];
check('no pass for B-T without revocation data', () => signOne({ ...sampleOf('CAdES'), level: 'B-T' }), undecided);
check('no pass for B-B after the expiry', () => signOne(sampleOf('CAdES')), undecided, {
  ...afterExpiry,
  revocation: 'loopback',
});
const detached = () => signOne({ ...sampleOf('JAdES'), level: 'B-LTA', envelope: 'Detached' });
const failed = { indication: 'TOTAL_FAILED', timestamps: [{ indication: 'PASSED' }, { indication: 'FAILED' }] };
check('no pass for other content', detached, [failed], { content: Buffer.from('<order>900</order>') });

/** Some services send a token with open lengths, and its content in pieces. */
async function timestampInBer(imprint) {
  const open = (tag: number, ...parts: Buffer[]) => Buffer.concat([Buffer.of(tag, 0x80), ...parts, Buffer.alloc(2)]);
  const { token } = await services.timestamp(imprint);
  const [type, wrapped] = fieldsOf(readDer(token));
  const fields = fieldsOf(fieldsOf(wrapped)[0]);
  const [contentType, content] = fieldsOf(fields[2]);
  const encapsulated = open(0x30, contentType.bytes, open(0xa0, open(0x24, content.content)));
  const signedData = open(0x30, ...fields.map(({ bytes }) => bytes).with(2, encapsulated));
  return checkToken(open(0x30, type.bytes, open(0xa0, signedData)), imprint);
}

describe('EU DSS', () => {
  let reports;
  beforeAll(async () => {
    const cases = [];
    for (const { make } of checks) cases.push({ anchors: [caPem], revocation: 'none', ...(await make()) });
    reports = await validateAllWithDss(cases);
  });

  it.each(checks.map(({ title, expected }, index) => [title, expected, index]))('judges %s', (_, expected, index) => {
    expect(reports[index]).toMatchObject(expected);
  });
});

it.each(xmlTraps)('xmlsec1 passes XML with %s', async (_, text) => {
  const signed = await signOne({ format: 'XAdES', document: Buffer.from(text), properties: { place } });
  await expect(verifyWithXmlsec(signed, caPem)).resolves.toBeUndefined();
});

it('pyHanko accepts both signatures of a certified PDF that was signed again and extended', async () => {
  expect(await validateWithPyHanko(await signedTwice(), caPem)).toMatchObject(Array(2).fill({ accepted: true }));
});

it('OpenSSL passes a parallel signature on its own CMS in BER', async () => {
  const { pem, privateKey } = pki.issue();
  const files = { content: xml, 'signer.pem': pem + privateKey.export({ type: 'pkcs8', format: 'pem' }) };
  const args = 'cms -sign -cades -binary -stream -nodetach -in content -signer signer.pem -outform DER -out cms';
  const document = await withFiles(files, async (cwd) => {
    await run(await requireCommand('openssl', 'openssl'), args.split(' '), { cwd });
    return readFile(join(cwd, 'cms'));
  });
  const both = await signOne({ format: 'CAdES', level: 'B-LTA', envelope: 'Parallel', document });
  expect(await verifyWithOpenSsl(both, caPem)).toEqual(xml);
});

it('jose passes a parallel signature on its own flattened JWS', async () => {
  const { der, privateKey } = pki.issue();
  const header = { alg: 'ES256', x5c: [der.toString('base64')] };
  const first = await new FlattenedSign(xml)
    .setProtectedHeader(header)
    .setUnprotectedHeader({ kid: 'a' })
    .sign(privateKey);
  const both = await signOne({ format: 'JAdES', envelope: 'Parallel', document: Buffer.from(JSON.stringify(first)) });
  expect(await verifyWithJose(both)).toEqual([xml, xml]);
  expect(JSON.parse(both.toString()).signatures[0].header).toEqual({ kid: 'a' });
});

it('OpenSSL, xmlsec1 and jose turn down a changed document', async () => {
  const changed = async (format, from: string, to: string) => {
    const signed = await signOne(sampleOf(format));
    return Buffer.from(signed.toString('latin1').replace(from, to), 'latin1');
  };
  await expect(verifyWithOpenSsl(await changed('CAdES', '>100<', '>900<'), caPem)).rejects.toThrow('verif');
  await expect(verifyWithXmlsec(await changed('XAdES', '>100<', '>900<'), caPem)).rejects.toThrow('FAIL');
  await expect(verifyWithJose(await changed('JAdES', xml.toString('base64url'), 'OTAw'))).rejects.toThrow(
    'verification failed',
  );
});
