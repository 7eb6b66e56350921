import { randomUUID } from 'node:crypto';
import { DynamoDB } from '@aws-sdk/client-dynamodb';
import { expect, test } from 'vitest';
import { startStandInCmp } from '../../authorities/stand-in-cmp.ts';
import { useSandbox } from '../../support/deployment.ts';
import { useMaintenance } from '../../support/maintenance.ts';
import { cmpFields, DAY, newAuthority, newProfile, newProfileSigner } from '../../support/profiles.ts';

const CREDENTIALS = 10_000;

const tenant = useSandbox();
const maintenance = useMaintenance(tenant);

/** Copies a credential and its reminder in the table, since making 10,000 keys would take minutes. */
async function multiply(tables: DynamoDB, TableName: string, credentialID: string) {
  const read = async (kind: string) =>
    (await tables.getItem({ TableName, Key: { pk: { S: `${kind}#${credentialID}` } } })).Item;
  const originals = [await read('credential'), await read('reminder')];
  const copies = Array.from({ length: CREDENTIALS - 1 }, () => randomUUID()).flatMap((id) =>
    // Without a position they stay out of an index that plays no part here, and that is slow to fill.
    originals.map(({ position, ...item }) => {
      const Item = { ...item, pk: { S: item.pk.S.replace(credentialID, id) }, credentialID: { S: id } };
      return { PutRequest: { Item } };
    }),
  );
  while (copies.length > 0) await tables.batchWriteItem({ RequestItems: { [TableName]: copies.splice(0, 25) } });
}

async function withOutsideDebts({ onTestFinished }) {
  const cmp = await startStandInCmp();
  onTestFinished(cmp.close);
  const profile = await newProfile(tenant, { authority: await newAuthority(tenant, cmpFields(cmp)) });
  const leaver = await newProfileSigner(tenant, profile);
  cmp.slow = true;
  const newcomer = await newProfileSigner(tenant, profile);
  cmp.down = true;
  await leaver.revoke();
  cmp.behave();
  return [leaver, newcomer];
}

test('maintenance for 10,000 credentials that fall due together ends in its time, and the next run goes on', async (test) => {
  const { credentialID } = await newProfileSigner(tenant, await newProfile(tenant));
  const tables = new DynamoDB({ endpoint: tenant.sandbox.dynamodbEndpoint });
  await multiply(tables, tenant.sandbox.service.settings.tables.directory, credentialID);
  const renewed = async () =>
    (await tenant.audit()).flatMap((record) => (record.event === 'credential.renewed' ? record.credentialID : []));

  // A run that went past its time would have its calls aborted, and would count each as a problem.
  expect(await maintenance.after(20 * DAY + 60)).toMatchObject({ level: 'info', CertificateProblems: 0 });
  const first = await renewed();
  expect(first.length).toBeGreaterThan(0);
  expect(first.length).toBeLessThan(CREDENTIALS);

  // What falls due after all of them does not wait behind them, if it is a revocation or an order that a CA has taken.
  const [leaver, newcomer] = await withOutsideDebts(test);

  // One that is still behind after half a day says so.
  expect((await maintenance.after(DAY / 2)).CertificateProblems).toBeGreaterThan(0);
  expect([(await leaver.show()).revocation.unconfirmed, (await newcomer.show()).pending]).toEqual([[], undefined]);
  const both = await renewed();
  expect(both.length).toBeGreaterThan(first.length);
  expect(new Set(both).size).toBe(both.length);
  expect((await tenant.audit()).filter(({ event }) => event === 'failed')).toEqual([]);
});
