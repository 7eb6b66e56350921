import { importPeople } from '../../cli/import/import-people.ts';
import { readPeople } from '../../cli/import/people.ts';
import { AdminApi } from '../../cli/service/admin-api.ts';
import { newProfile } from '../support/profiles.ts';
import { type Figure, timed } from './figures.ts';
import type { Rig } from './rig.ts';

/** Into an empty deployment, and without the rest after each key, which would hide all other time. */
async function millisecondsPerRow(rig: Rig, count: number) {
  const { tenant, sandbox } = await rig.service(await rig.backends());
  const credential = { keySpec: 'ECC_NIST_P256', ownerSets: ['pin'] };
  const certificateProfile = await newProfile(tenant, { credential });
  const api = await AdminApi.open(sandbox);
  const lines = Array.from({ length: count }, (_, place) => `user-${place},Test Signer,user-${place}@example.com,`);
  const time = await timed(async () => {
    const { people } = readPeople(Buffer.from(['userID,name,email,phone', ...lines].join('\n')));
    const rows = await importPeople({ api, certificateProfile, restMilliseconds: 0 }, people);
    const failed = rows.find((row) => row.credential !== 'created' || row.invitation !== 'mailed');
    if (failed) throw new Error(`Line ${failed.line} was not imported: ${failed.error}`);
  });
  return time / count;
}

export async function userImport(rig: Rig): Promise<Figure[]> {
  // The first run only warms the code up.
  await millisecondsPerRow(rig, 25);
  const [small, large] = [await millisecondsPerRow(rig, 100), await millisecondsPerRow(rig, 1000)];
  const detail = `${large.toFixed(0)} ms against ${small.toFixed(0)} ms with 100 rows, without the pause for KMS's quota`;
  return [{ measure: '`user import`, time for each of 1,000 rows', value: large / small, atMost: 1.5, detail }];
}
