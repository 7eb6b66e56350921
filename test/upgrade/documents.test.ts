import { expect, test } from 'vitest';
import { sealTrail } from '../../lib/records/audit/archive/seal.ts';
import { ok } from '../support/http.ts';
import { verifyWithOpenSsl } from '../tools/format-verifiers.ts';
import { checkOutRelease, present } from './release.ts';
import { helpersOf, startRelease } from './running-release.ts';

const release = await checkOutRelease('0.2.0');
const old = await helpersOf(release, 'support/sign-doc', 'support/oauth-app');
const { approveAndSign, fileOf, fromBase64, poll, signDoc, withBuiltInCertificate } = old;
const xml = fileOf('<order><item>Paper</item></order>');

test('waiting results, approvals of files, and the archive', async () => {
  const { tenant, upgrade, restart, kmsCsc } = await startRelease(release);
  const signer = await withBuiltInCertificate(tenant, await tenant.newSigner());
  const ca = (await ok(tenant.admin('GET', `/credentials/${signer.credentialID}`))).certificate.chain[1];
  const { responseID } = await approveAndSign(signer, [xml], {}, { operationMode: 'A' });
  const unspent = await signer.sadFor([xml]);
  // A sandbox seals when it starts.
  await restart();
  const verifyArchive = async (checkout: string, ...more: string[]) => {
    const args = ['audit', 'verify', '.sandbox/audit-archive', '--public-key', '.sandbox/audit-archive.pem', '--json'];
    return JSON.parse(await kmsCsc(checkout, [...args, ...more]));
  };
  const sealed = await verifyArchive(release);
  expect(await verifyArchive(present)).toMatchObject({ ...sealed, newest: { sha256AsStored: sealed.newest.sha256 } });
  const app = await old.newOAuthApp(tenant);
  const pushed = await app.pushedUrl(app.details([xml], { hashType: 'sodr' }));
  const inBrowser = (await app.tokens(app.details([xml], { hashType: 'sodr' }))).access_token;

  await upgrade();

  const afterUpgrade = (await ok(app.redeem((await app.approve(pushed)).code))).access_token;
  const signatureOf = async (answer) => fromBase64((await ok(answer)).SignatureObject[0]);
  for (const [answer, trusted] of [
    [poll(signer, responseID), ca],
    [signDoc(signer, unspent, [xml]), ca],
    [signDoc(app, inBrowser, [xml]), app.certificate.toString()],
    [signDoc(app, afterUpgrade, [xml]), app.certificate.toString()],
  ]) {
    expect(await verifyWithOpenSsl(await signatureOf(answer), trusted, xml.content)).toEqual(xml.content);
  }

  await sealTrail(tenant.sandbox.service, 'test', tenant.sandbox.archive);
  const grown = await verifyArchive(present, '--live', '--sandbox', '.sandbox');
  expect([grown.records > sealed.records, grown.table.compared]).toEqual([true, grown.records]);
  // An auditor may still have the older command.
  expect((await verifyArchive(release)).newest.sha256).toBe(grown.newest.sha256);
});
