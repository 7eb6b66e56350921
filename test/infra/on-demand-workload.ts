import { startStandInCmp } from '../authorities/stand-in-cmp.ts';
import { ok } from '../support/http.ts';
import { newIdleSigner, newOnDemandProfile } from '../support/on-demand.ts';
import { cmpFields, fetchCrl, newAuthority } from '../support/profiles.ts';
import type { Tenant } from '../support/tenant.ts';

/** Wakes a credential of the built-in CA and one that needs a CSR, and leaves maintenance a pool to remove. */
export async function wakeAndSign(tenant: Tenant, recording) {
  const cmp = await startStandInCmp();
  await fetchCrl(tenant);
  for (const authority of ['built-in', await newAuthority(tenant, cmpFields(cmp))]) {
    const profile = await newOnDemandProfile(tenant, { authority });
    const signer = await newIdleSigner(tenant, profile, { pin: '481516' });
    // A write whose reply is lost is read back.
    await recording.repeatingWrites(signer.wake);
    await ok(tenant.admin('DELETE', signer.path));
    await ok(tenant.admin('DELETE', `/certificate-profiles/${profile}`));
  }
  await cmp.close();
}
