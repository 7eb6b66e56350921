import { readdirSync, writeFileSync } from 'node:fs';
import { afterAll, beforeAll, beforeEach, describe, expect, it, vi } from 'vitest';
import { clientOf } from '../client/clients.ts';
import { newDocuments, OID } from '../support/documents.ts';
import { ok } from '../support/http.ts';
import { certify, daysFromNow, NO_CHECK, roles } from '../support/pki/certificates.ts';
import { startDemandingTsa } from '../support/pki/demanding-tsa.ts';
import { importFrom } from '../support/pki/import.ts';
import { fileOf, signDigests, signDoc } from '../support/sign-doc.ts';
import { startStandInPki } from '../support/stand-in-pki.ts';
import { kmsCsc, sample, useCommandLine } from './command-line.ts';

const pki = await startStandInPki();
const other = await startStandInPki();
const tsa = await startDemandingTsa(pki.unit);
const { tenant } = useCommandLine();
const approvals = () => tenant.logs.filter(({ message }) => /authorize$/.test(message)).length;
const configure = (more = {}) => {
  tenant.sandbox.service.settings.timestampAuthority = { url: tsa.url, ...more };
};
let signer;

beforeAll(async () => {
  signer = await tenant.newSigner({ keySpec: 'ECC_NIST_P384', multisign: 50 });
  await importFrom(pki, tenant, signer);
  signer.signAlgo = OID.sha384WithEcdsa;
});
beforeEach(() => {
  Object.assign(tsa, { demands: {}, requests: 0 });
  tenant.logs.length = 0;
  pki.reset();
  configure();
});
afterAll(() => Promise.all([pki, other, tsa].map((each) => each.close())));

async function sign(options = {}, count = 1) {
  const warnings = [];
  const client = clientOf(tenant, signer, { onWarning: (warning) => warnings.push(warning) });
  return { signed: await client.signDocuments(Array(count).fill(sample), options), warnings };
}

function signByCommand(count, ...args) {
  const { clientId, clientSecret } = signer.client;
  vi.stubEnv('KMS_CSC_CLIENT_SECRET', clientSecret);
  const files = Array.from({ length: count }, (_, place) => `${place}.pdf`);
  for (const file of files) writeFileSync(file, sample);
  const who = ['--url', tenant.baseUrl, '--client-id', clientId, '--user', signer.user.userID];
  return kmsCsc(['sign', ...files, '--out', 'signed/', ...who, ...args]);
}

async function bySignDoc(level, files = [fileOf(sample)], entry = { signature_format: 'P' }) {
  return signDoc(signer, await signer.sadFor(files), files, { ...entry, conformance_level: `Ades-${level}` });
}

describe('a service that limits its rate', () => {
  it('slows the command down, which finishes with one approval', async () => {
    tsa.demands = { perSecond: 4 };
    expect(await signByCommand(22)).toMatchObject({ code: 0 });
    expect([readdirSync('signed').length, approvals()]).toEqual([22, 1]);
    expect(tsa.requests).toBeLessThan(60);
  });

  it('slows signDoc down', async () => {
    tsa.demands = { perSecond: 4 };
    expect((await ok(bySignDoc('B-T', newDocuments(9), {}))).SignatureObject).toHaveLength(9);
  });

  it('gets its Retry-After passed on when signDoc cannot wait, and nothing is spent', async () => {
    tsa.demands = { mishaps: [[429, '60']] };
    const files = newDocuments(1);
    const SAD = await signer.sadFor(files);
    const attempt = () => signDoc(signer, SAD, files, { conformance_level: 'Ades-B-T' });
    const { status, headers } = await attempt();
    expect([status, headers.get('Retry-After')]).toEqual([503, '60']);
    await ok(attempt());
  });
});

it('outlasts an outage after the approval, of the time stamps and of the revocation data', async () => {
  tsa.demands = { mishaps: ['none', 503, 'dropped', 500] };
  function onProgress({ stage }) {
    if (stage !== 'timestamp') return;
    pki.faults = { crl: 'down' };
    setTimeout(() => pki.reset(), 300);
  }
  expect((await sign({ level: 'B-LT', onProgress })).signed).toHaveLength(1);
  tsa.demands = { mishaps: ['dropped'] };
  await ok(bySignDoc('B-T'));
});

describe('a token without its root', () => {
  function withoutRoot({ root, url }) {
    const ca = certify('Unit CA', root, { extensions: roles.authority, addresses: { crl: `${url}/root.crl` } });
    const unit = certify('Unit', ca, { extensions: [...roles.timestamping, NO_CHECK] });
    tsa.demands = { unit, certificates: unit.chain.slice(0, 2) };
  }

  it("is completed by the signer's chain", async () => {
    withoutRoot(pki);
    expect((await sign({ level: 'B-LT' })).signed).toHaveLength(1);
  });

  it('is completed by --trust, and says so before the approval', async () => {
    withoutRoot(other);
    expect((await signByCommand(1, '--level', 'B-LT')).stderr).toMatch(/"CN=Unit CA".*--trust FILE/s);
    expect(approvals()).toBe(0);
    writeFileSync('root.pem', other.root.pem);
    expect(await signByCommand(1, '--level', 'B-LTA', '--trust', 'root.pem')).toMatchObject({ code: 0 });
  });

  it('is completed by timestampAuthority.certificates, for signDoc, the library and extending', async () => {
    withoutRoot(other);
    expect((await bySignDoc('B-LT')).status).toBe(400);
    configure({ certificates: [other.root.der.toString('base64')] });
    await ok(bySignDoc('B-LT'));
    const { signed } = await sign({ level: 'B-LT' });
    await clientOf(tenant, signer).extendPdf(signed[0].bytes(), { trust: [pki.root.pem, other.root.pem] });
  });
});

describe('a service with no default policy', () => {
  it('is quoted, without its control characters, until the policy is set', async () => {
    tsa.demands = { needsPolicy: '1.2.3.9' };
    const { body } = await bySignDoc('B-T');
    expect(body.error_description).toMatch(/badRequest: "No policy \[2J given".*timestampAuthority\.policy/);
    configure({ policy: '1.2.3.9' });
    await ok(bySignDoc('B-T'));
  });

  it('is quoted under HTTP 400 too', async () => {
    tsa.demands = { needsPolicy: '1.2.3.9', status: 400 };
    expect((await bySignDoc('B-T')).body.error_description).toContain('No policy');
  });

  it('must use the policy that was asked for', async () => {
    configure({ policy: '1.2.3.9' });
    expect((await bySignDoc('B-T')).body.error_description).toContain('under the policy 1.2.3.4, not 1.2.3.9');
  });
});

describe('a service that stamps only SHA-256, for a P-384 signer', () => {
  beforeEach(() => {
    tsa.demands = { onlyHashOid: OID.sha256 };
  });

  it('is quoted, and serves --hash', async () => {
    expect((await bySignDoc('B-T')).body.error_description).toMatch(/badAlg: "SHA-256 only".*timestampAuthority\.hash/);
    expect(await signByCommand(1, '--hash', 'SHA-256')).toMatchObject({ code: 0 });
  });

  it.each(['PAdES', 'CAdES', 'XAdES', 'JAdES'])('serves %s at B-LTA once the hash is set', async (format) => {
    configure({ hash: 'sha256' });
    await ok(bySignDoc('B-LTA', [fileOf(format === 'XAdES' ? '<a/>' : sample)], { signature_format: format[0] }));
    expect((await sign({ format, level: 'B-LTA' })).signed).toHaveLength(1);
  });

  it('is not asked for what it cannot do', async () => {
    configure({ hash: 'sha256' });
    const files = [fileOf(sample, 'sha384')];
    const SAD = await signer.sadFor(files, { hashAlgorithmOID: OID.sha384 });
    const answers = [
      await signDigests(signer, SAD, files, { conformance_level: 'Ades-B-LTA' }),
      await signer.csc('signatures/timestamp', { hash: files[0].hash, hashAlgo: OID.sha384 }),
    ];
    expect(answers.map(({ status }) => status)).toEqual([400, 400]);
    expect(tsa.requests).toBe(0);
  });
});

describe('the trial stamp', () => {
  it('finds a token that does not fit a PDF, before the approval', async () => {
    const ballast = certify('x'.repeat(9000), undefined);
    tsa.demands = { certificates: [...pki.unit.chain, ballast.der] };
    const words = /The time stamp cannot be used: it takes \d+ bytes, and a PDF has room for 16384/;
    await expect(sign()).rejects.toThrow(words);
    expect(approvals()).toBe(0);
    expect((await bySignDoc('B-T')).body.error_description).toMatch(words);
    expect((await sign({ format: 'CAdES' })).signed).toHaveLength(1);
  });

  it('warns of a revoked unit at B-T, and of nothing in a good token', async () => {
    expect((await sign()).warnings).toEqual([]);
    pki.revoke(pki.unit);
    expect((await sign()).warnings).toEqual([expect.stringMatching(/Stand-in TSA" was revoked/)]);
  });

  it('warns once of what a strict validator may fail, as signDoc does', async () => {
    tsa.demands = { time: daysFromNow(-5 / 1440) };
    const warnings = [expect.stringMatching(/strict validator.*behind this clock/)];
    expect((await sign({}, 2)).warnings).toEqual(warnings);
    expect((await ok(bySignDoc('B-T', newDocuments(2), {}))).warnings).toEqual(warnings);
  });
});
