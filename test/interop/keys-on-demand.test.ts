import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { sample, useCommandLine } from '../cli/command-line.ts';
import { useMaintenance } from '../support/maintenance.ts';
import { describeKey, HOUR } from '../support/on-demand.ts';
import { fetchCrl } from '../support/profiles.ts';
import { validateAllWithDss } from '../tools/dss.ts';

const { tenant, json } = useCommandLine();
const maintenance = useMaintenance(tenant);

test('after three rounds of waking, signing, renewing and release, DSS and verify pass every file', async () => {
  const profile = ['--authority', 'built-in', '--subject', 'CN={name}', '--validity', '1h', '--key-on-demand'];
  await json(
    'certificate-profile',
    'create',
    'citizens',
    ...profile,
    '--spare-keys',
    '1',
    '--key-spec',
    'ECC_NIST_P256',
  );
  const owner = ['--user', tenant.sandbox.user.userID, '--auth-mode', 'explicit', '--no-pin'];
  const { credentialID } = await json('credential', 'create', ...owner, '--certificate-profile', 'citizens');

  const [files, serialNumbers, keys] = [[], new Set(), new Set<string>()];
  async function sign(name: string, level: string) {
    writeFileSync(`${name}.pdf`, sample);
    await json('sign', `${name}.pdf`, '--credential', credentialID, '--level', level);
    files.push(`${name}.signed.pdf`);
    const { keyArn, certificate } = await json('credential', 'show', credentialID);
    serialNumbers.add(certificate.serialNumber);
    keys.add(keyArn);
  }
  for (const level of ['B-T', 'B-LT', 'B-LTA']) {
    await sign(`woken-${level}`, level);
    await maintenance.after(0.6 * HOUR);
    await sign(`renewed-${level}`, level);
    await maintenance.after(1.1 * HOUR);
    expect(await json('credential', 'show', credentialID)).not.toHaveProperty('keyArn');
  }
  expect([serialNumbers.size, keys.size]).toEqual([6, 3]);
  for (const keyArn of keys) expect((await describeKey(tenant, keyArn)).KeyState).toBe('PendingDeletion');
  expect((await json('doctor')).filter(({ detail }) => detail.includes(credentialID))).toEqual([]);

  expect(await json('verify', ...files)).toMatchObject(files.map(() => ({ verdict: 'valid' })));
  const judged = {
    anchors: [tenant.sandbox.caCertificate],
    revocation: [(await fetchCrl(tenant)).bytes],
    at: new Date(Date.now() + 1000),
  };
  const verdicts = await validateAllWithDss(files.map((file) => ({ signed: readFileSync(file), ...judged })));
  expect(verdicts.flat()).toMatchObject(files.map(() => ({ indication: 'TOTAL_PASSED', errors: [] })));
});
