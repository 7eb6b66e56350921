import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { buildCrl } from '../../../lib/formats/certificates/building/build-crl.ts';
import { RevocationChecker } from '../../../lib/formats/revocation/checker.ts';
import { startStandInCmp } from '../../authorities/stand-in-cmp.ts';
import { useSandbox } from '../../support/deployment.ts';
import { ok } from '../../support/http.ts';
import { serveOnLoopback } from '../../support/loopback-server.ts';
import { useMaintenance } from '../../support/maintenance.ts';
import { importFrom } from '../../support/pki/import.ts';
import { cmpFields, DAY, newAuthority, newProfile, newProfileSigner } from '../../support/profiles.ts';
import { startStandInPki } from '../../support/stand-in-pki.ts';

const [cmp, pki] = [await startStandInCmp(), await startStandInPki()];
const crl = { file: undefined, requests: [] };
const crlServer = await serveOnLoopback(async ({ headers }) => crl.requests.push(headers) && crl.file);
const tenant = useSandbox();
const maintenance = useMaintenance(tenant);
afterAll(() => Promise.all([cmp, pki, crlServer].map((server) => server.close())));
let cmpProfile: string;

beforeAll(async () => {
  cmpProfile = await newProfile(tenant, { authority: await newAuthority(tenant, cmpFields(cmp)) });
});
beforeEach(() => void cmp.behave());

async function newSigner(profile = cmpProfile) {
  const signer = await newProfileSigner(tenant, profile);
  onTestFinished(async () => void (await tenant.admin('DELETE', signer.path)));
  return { ...signer, publicKey: signer.created.publicKey };
}

const serialOf = async (signer) => (await signer.show()).certificate.serialNumber;

test("an imported certificate that its CA revoked is not renewed by the profile's built-in CA", async () => {
  const signer = await newSigner(await newProfile(tenant));
  pki.revoke(await importFrom(pki, tenant, signer));
  expect((await signer.renew()).text).toContain('revoked');
});

test.each([
  ['a certificate is imported', (signer) => importFrom(pki, tenant, signer)],
  ['the credential is deleted', (signer) => ok(tenant.admin('DELETE', signer.path))],
])('when %s while an order is open, what the CA then issues is revoked', async (_, interfere) => {
  cmp.slow = true;
  const signer = await newSigner();
  await interfere(signer);
  const before = await tenant.admin('GET', signer.path);
  await maintenance.run();
  cmp.slow = false;
  expect(await maintenance.after(300)).toMatchObject({ CertificateProblems: 0 });
  expect(cmp.revoked.has(cmp.issued.at(-1).serialNumber)).toBe(true);
  expect((await tenant.admin('GET', signer.path)).body).toEqual(before.body);
});

describe('a CA that publishes only a CRL, every few days', () => {
  async function publish(ageInDays = 0) {
    const [thisUpdate, nextUpdate] = [-ageInDays, 60].map((days) => new Date(Date.now() + days * DAY * 1000));
    crl.file = await buildCrl(
      { number: 1, entries: Buffer.alloc(0), thisUpdate, nextUpdate, keepsExpiredSince: thisUpdate },
      cmp.issuer,
    );
    return nextUpdate;
  }
  beforeEach(() => {
    cmp.changes = { addresses: { crl: crlServer.url, certificate: crlServer.url } };
  });

  test('warns at a first certificate, and the refusal of validation data says when to try again', async () => {
    const nextUpdate = await publish(1);
    const signer = await newSigner();
    expect(signer.created.warnings).toEqual([expect.stringContaining('publishes only a CRL')]);
    const asked = new RevocationChecker().statusOf((await signer.signAndVerify()).raw, [cmp.issuer.der]);
    await expect(asked).rejects.toThrow(`by ${nextUpdate.toISOString().slice(0, 19)}`);
    expect(crl.requests.at(-1).accept).toBe('*/*');
  });

  test('has the old certificates sign until a CRL covers the new ones, and is asked once a run', async () => {
    await publish();
    const signers = [await newSigner(), await newSigner(), await newSigner()];
    const old = await Promise.all(signers.map(serialOf));
    crl.requests = [];
    expect(await maintenance.after(21 * DAY)).toMatchObject({ CertificateProblems: 0 });
    expect(crl.requests).toHaveLength(1);
    const renewed = cmp.issued.slice(-3).map(({ serialNumber }) => serialNumber);
    await maintenance.after(DAY);
    expect(await ok(signers[0].renew())).toMatchObject({
      warnings: [expect.stringContaining('old certificate signs')],
    });
    expect(await Promise.all(signers.map(serialOf))).toEqual(old);

    await publish();
    await maintenance.after(3700);
    expect(new Set(await Promise.all(signers.map(serialOf)))).toEqual(new Set(renewed));
    expect(renewed).toContain((await signers[0].signAndVerify()).serialNumber);
  });

  test('has the new certificate take over before the old one expires, and revokes both', async () => {
    await publish();
    const [early, late] = [await newSigner(), await newSigner()];
    await maintenance.after(21 * DAY);
    const before = cmp.revoked.size;
    await ok(early.revoke());
    expect(cmp.revoked.size - before).toBe(2);
    await maintenance.after(9 * DAY - 1800);
    expect(await serialOf(late)).not.toBe(late.created.certificate.serialNumber);
  });
});
