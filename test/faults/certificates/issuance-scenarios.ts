import { expect } from 'vitest';
import { withContext } from '../../../lib/aws/runtime/context.ts';
import { modify } from '../../../lib/aws/store/write.ts';
import { attendTo } from '../../../lib/directory/certificates/attend.ts';
import { reminderKey } from '../../../lib/directory/credentials/reminders.ts';
import { actingAs } from '../../../lib/directory/editing/actor.ts';
import { credentialKey } from '../../../lib/records/items/credential.ts';
import { ok } from '../../support/http.ts';
import { fetchCrl, newProfileSigner } from '../../support/profiles.ts';

/**
 * Each scenario prepares a piece of work, which `run` does on an instance and which gives an HTTP status. `settled`
 * says what must hold once maintenance has run, whatever went wrong. `revokedAtCa` lists what the CA has revoked.
 */
export function issuanceScenarios(tenant, certificateProfile: string, revokedAtCa: () => Promise<string[]>) {
  const post = (path: string, json: object) => async (instance) =>
    (await instance.call(`/admin${path}`, { token: tenant.adminToken, json })).status;
  const isCertified = ({ certificate, pending }) => certificate?.status === 'valid' && pending === undefined;
  const renewal = (signer, run, isOwed: (status: number) => boolean) => ({
    run,
    async settled(status: number) {
      const view = await signer.show();
      expect(isCertified(view)).toBe(true);
      if (isOwed(status)) expect(view.certificate.serialNumber).not.toBe(signer.created.certificate.serialNumber);
    },
  });
  return {
    async create() {
      const { userID } = await tenant.newUser({ name: 'Test Signer', password: undefined });
      return {
        run: post('/credentials', { userID, certificateProfile }),
        async settled(status: number) {
          const { items } = await ok(tenant.admin('GET', `/credentials?userID=${userID}`));
          expect(status === 201 ? [1] : [0, 1]).toContain(items.length);
          expect(items.filter((each) => !isCertified(each))).toEqual([]);
        },
      };
    },
    async renew() {
      const signer = await newProfileSigner(tenant, certificateProfile);
      return renewal(signer, post(`${signer.path}/renew`, {}), (status) => status === 200);
    },
    async maintenance() {
      const signer = await newProfileSigner(tenant, certificateProfile);
      await makeDue(tenant.sandbox.service, signer.credentialID);
      const attend = (context) => attendTo(actingAs(context, { role: 'maintenance' }), signer.credentialID);
      const run = ({ service }) =>
        withContext(service, 'test', attend).then(
          () => 200,
          () => 503,
        );
      return renewal(signer, run, () => true);
    },
    async revoke() {
      const signer = await newProfileSigner(tenant, certificateProfile);
      return {
        run: post(`${signer.path}/revoke`, {}),
        async settled(status: number) {
          const { certificate, revocation } = await signer.show();
          if (status === 200) expect(revocation).toBeDefined();
          expect((await revokedAtCa()).filter((each) => each === certificate.serialNumber)).toHaveLength(
            revocation ? 1 : 0,
          );
          expect(revocation?.unconfirmed ?? []).toEqual([]);
        },
      };
    },
  };
}

export const crlScenario = (tenant, certificateProfile: string) => async () => {
  const signer = await newProfileSigner(tenant, certificateProfile);
  const { certificate } = await ok(signer.revoke());
  return {
    async run(instance) {
      const { status, bytes } = await instance.call('/ca/crl');
      if (status === 200) expect(bytes.includes(Buffer.from(certificate.serialNumber, 'hex'))).toBe(true);
      return status;
    },
    settled: async () => expect((await fetchCrl(tenant)).serialNumbers).toContain(certificate.serialNumber),
  };
};

/** Without moving the clock, which other cases share. */
function makeDue(service, credentialID: string) {
  return withContext(service, 'test', async (context) => {
    await modify(context, reminderKey(credentialID), (reminder) => ({ ...reminder, certificateExpiry: 1 }));
    await modify(context, credentialKey(credentialID), ({ issuance, ...rest }) => ({
      ...rest,
      issuance: { ...issuance, latest: { ...issuance.latest, renewAt: 1 } },
    }));
  });
}
