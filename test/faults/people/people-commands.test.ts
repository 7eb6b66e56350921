import { expect, test } from 'vitest';
import { useCommandLine } from '../../cli/command-line.ts';
import { ok } from '../../support/http.ts';
import { useMaintenance } from '../../support/maintenance.ts';
import { fetchCrl } from '../../support/profiles.ts';
import { credentialsOf, followInvitation, lastInvitationTo, newEmployee } from '../../support/staff.ts';

const { tenant, cli } = useCommandLine();
const clock = useMaintenance(tenant);

/** As if the function died after so many writes: every later one fails, also those that would undo. */
async function dyingAfter(writes: number, work: () => Promise<unknown>, counts = (_input): boolean => true) {
  const { middlewareStack } = tenant.sandbox.service.dynamodb;
  let seen = 0;
  const die =
    (next, { commandName }) =>
    (call) => {
      const isWrite = /^(Put|Update|Delete)Item/.test(commandName) && (seen > writes || counts(call.input));
      if (isWrite && ++seen > writes) throw new Error('Injected');
      return next(call);
    };
  middlewareStack.add(die, { step: 'initialize', name: 'die' });
  await work().finally(() => middlewareStack.remove('die'));
  return seen > writes;
}

const isInDirectory = ({ TableName }) => TableName.endsWith('directory');

test('user offboard finishes when it is run again, wherever it was interrupted', async () => {
  for (let writes = 0, wasInterrupted = true; wasInterrupted; writes++) {
    const { userID, credential } = await newEmployee(tenant, { isInvited: true });
    const offboard = () => cli('user', 'offboard', userID, '--yes');
    wasInterrupted = await dyingAfter(writes, offboard, isInDirectory);
    expect(await offboard()).toMatchObject({ code: 0 });
    expect((await fetchCrl(tenant)).serialNumbers).toContain(credential.certificate.serialNumber);
    for (const path of [`/users/${userID}`, `/credentials/${credential.credentialID}`]) {
      expect((await tenant.admin('GET', path)).status).toBe(404);
    }
    expect(wasInterrupted || writes > 5).toBe(true);
  }
});

test('user rename finishes when it is run again, with one new credential', async () => {
  for (let writes = 0, wasInterrupted = true; wasInterrupted; writes++) {
    const { userID, email } = await newEmployee(tenant);
    const rename = () => cli('user', 'rename', userID, '--name', 'Test After');
    wasInterrupted = await dyingAfter(writes, rename, isInDirectory);
    // A request that may still be making the credential is given its two minutes.
    if ((await rename()).code !== 0) {
      await clock.advance(121);
      expect(await rename()).toMatchObject({ code: 0 });
    }
    await followInvitation(await lastInvitationTo(tenant, email));
    if (!(await credentialsOf(tenant, userID))[1].certificate) await clock.after(121).then(clock.run);
    expect(await credentialsOf(tenant, userID)).toMatchObject([
      { status: 'disabled' },
      { status: 'enabled', waitsForOwner: false, certificate: { subjectDN: 'CN=Test After,O=Example' } },
    ]);
    expect(wasInterrupted || writes > 5).toBe(true);
  }
});

test('renaming somebody who has not answered leaves one credential, wherever it was interrupted', async () => {
  for (let writes = 0, wasInterrupted = true; wasInterrupted; writes++) {
    const { userID } = await newEmployee(tenant, { isInvited: true });
    const rename = () => cli('user', 'rename', userID, '--name', 'Test After');
    wasInterrupted = await dyingAfter(writes, rename, isInDirectory);
    if ((await rename()).code !== 0) await clock.advance(121).then(rename);
    const held = await credentialsOf(tenant, userID);
    expect(held.map(({ nameIsOutdated, revocation }) => nameIsOutdated ?? revocation)).toEqual([undefined]);
  }
});

test('maintenance disables the old credential if setting up the new one could not', async () => {
  const { userID, email, credential } = await newEmployee(tenant);
  await cli('user', 'rename', userID, '--name', 'Test After');
  const url = await lastInvitationTo(tenant, email);
  const isOfOld = (input) =>
    JSON.stringify(input.Item?.pk ?? input.Key).includes(`credential#${credential.credentialID}`);
  expect(await dyingAfter(0, () => followInvitation(url), isOfOld)).toBe(true);
  const status = async () => (await ok(tenant.admin('GET', `/credentials/${credential.credentialID}`))).status;
  expect(await status()).toBe('enabled');
  await clock.after(121);
  expect(await status()).toBe('disabled');
});
