import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { hashesOf, newDocument, OID, verifies } from '../support/documents.ts';
import { ok } from '../support/http.ts';
import { useMaintenance } from '../support/maintenance.ts';
import { certificateIn, HOUR, newOnDemandProfile } from '../support/on-demand.ts';
import { newPasskeySigner } from '../support/passkeys.ts';
import { kmsCsc, useCommandLine } from './command-line.ts';

const { tenant } = useCommandLine();
const maintenance = useMaintenance(tenant);

test("a passkey's evidence holds while a key on demand is in use, and after its release", async () => {
  const owner = await newPasskeySigner(tenant);
  const certificateProfile = await newOnDemandProfile(tenant, { subject: 'CN={userID}' });
  const wanted = { userID: owner.user.userID, certificateProfile, authMode: 'oauth2code', passkey: true };
  const { credentialID } = await ok(tenant.admin('POST', '/credentials', wanted));
  const document = newDocument();
  const hashes = hashesOf([document]);
  const token = await owner.approve({ scope: 'credential', credentialID, numSignatures: 1, hashes: hashes.join() });
  const csc = (method: string, json = {}) =>
    ok(tenant.call(`/csc/v2/${method}`, { token, json: { credentialID, ...json } }));
  const certificate = certificateIn(await csc('credentials/info'));
  const { signatures } = await csc('signatures/signHash', { hashes, signAlgo: OID.sha256WithEcdsa });
  expect(verifies(certificate, document, signatures[0])).toBe(true);

  async function check() {
    writeFileSync('record.json', JSON.stringify((await tenant.audit({ credentialID, event: 'signed' }))[0]));
    return kmsCsc(['verify-approval', 'record.json']);
  }
  expect(await check()).toMatchObject({ code: 0 });
  await maintenance.after(2 * HOUR);
  expect((await ok(tenant.admin('GET', `/credentials/${credentialID}`))).keyArn).toBeUndefined();
  expect(await check()).toMatchObject({ code: 0 });
});
