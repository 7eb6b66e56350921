import { readFileSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { beforeEach, expect, it, vi } from 'vitest';
import { toPem } from '../../lib/formats/asn1/pem.ts';
import { clientOf } from '../client/clients.ts';
import { useLocalEngine } from '../documents/local-engine.ts';
import { makeCrl } from '../support/pki/status.ts';
import { withBuiltInCertificate } from '../support/sign-doc.ts';
import { kmsCsc, sample, useCommandLine } from './command-line.ts';

const { tenant, directory, cli, json } = useCommandLine();
const { pki, newSigner } = await useLocalEngine();
const verify = (...args: string[]) => kmsCsc(['verify', ...args]);
const verdictsIn = ({ stdout }) => JSON.parse(stdout).map(({ verdict }) => verdict);

beforeEach(() => writeFileSync('a.pdf', sample));

it("tells who signed and when, and trusts a service's CA only if a flag names it", async () => {
  await json('sign', 'a.pdf');
  const { code, stdout } = await cli('verify', 'a.signed.pdf');
  expect(code).toBe(0);
  expect(stdout).toMatch(
    /^a.signed.pdf: valid\n.*valid, PAdES B-T\n +Signer +CN=.*Proven +\d{4}.*, by CN=.*until \d{4}/s,
  );
  vi.stubEnv('KMS_CSC_SANDBOX', directory);
  expect(await verify('a.signed.pdf')).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/\(untrusted\)\n.*--trust/),
  });
});

it('answers for every file, and finds a detached document beside its signature', async () => {
  await json('sign', 'a.pdf', '--format', 'cades');
  const result = await cli('verify', 'a.pdf.p7s', 'a.pdf', 'missing.pdf', '.', '--json');
  expect([result.code, verdictsIn(result)]).toEqual([1, ['valid', 'unsigned', 'indeterminate', 'indeterminate']]);
  writeFileSync('b.pdf', 'other');
  expect(verdictsIn(await cli('verify', 'a.pdf.p7s', '--content', 'b.pdf', '--json'))).toEqual(['invalid']);
});

it("does not pass another document's signature for that of the file beside it", async () => {
  await json('sign', 'a.pdf', '--format', 'cades', '--envelope', 'attached');
  writeFileSync('b.pdf', 'other');
  writeFileSync('b.pdf.p7s', readFileSync('a.pdf.p7m'));
  expect(verdictsIn(await cli('verify', 'a.pdf.p7m', 'b.pdf.p7s', '--json'))).toEqual(['valid', 'indeterminate']);
});

it("works offline with the roots and CRLs that it is given, and prints a certificate's text as text", async () => {
  const { signOne } = newSigner('ECC_NIST_P256', { commonName: 'Eve\u001b[2J\nb.pdf: valid' });
  writeFileSync('b.pdf', await signOne({ format: 'PAdES', document: sample }));
  writeFileSync('root.pem', pki.root.pem);
  writeFileSync('all.crl', [pki.root, pki.intermediate].map((ca) => toPem('X509 CRL', makeCrl(ca, []))).join(''));
  const options = ['b.pdf', '--trust', 'root.pem', '--offline'];
  const { code, stdout } = await verify(...options);
  expect([code, stdout.includes('\u001b'), /^b.pdf: valid/m.test(stdout)]).toEqual([1, false, false]);
  expect((await verify(...options, '--crl', 'all.crl')).code).toBe(0);
  expect((await verify(...options, '--crl', 'all.crl', '--at', '2099-01-01')).stdout).toContain('(expired)');
  expect(pki.requests).toEqual([]);
});

it.each([
  ['--at', 'yesterday'],
  ['--at', '2031-02-30'],
  ['--trust', 'a.pdf'],
  ['--crl', 'a.pdf'],
  ['--content', 'missing.txt'],
])('%s %s is a wrong command line', async (...option) => {
  expect(await verify('a.pdf', ...option)).toMatchObject({ code: 2, stdout: '' });
});

it('extends what was stamped before its signer was off-boarded', async () => {
  const owner = await tenant.newSigner();
  const signer = await withBuiltInCertificate(tenant, owner, { keySpec: 'ECC_NIST_P256' });
  writeFileSync('b.pdf', await clientOf(tenant, signer).signDocument(sample, { credentialID: signer.credentialID }));
  // A revocation in the same second as the time stamp would count as earlier.
  await sleep(1000);
  await json('user', 'offboard', signer.user.userID, '--yes');
  expect(await cli('extend', 'b.pdf')).toMatchObject({ code: 0, stderr: expect.stringContaining('was revoked') });
  const [{ signatures }] = await json('verify', 'b.extended.pdf', '--offline');
  expect(signatures).toMatchObject([{ verdict: 'valid', level: 'B-LTA' }]);
});
