import { X509Certificate } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { toPem } from '../../lib/formats/asn1/pem.ts';
import { sample, useCommandLine } from '../cli/command-line.ts';
import { ok } from '../support/http.ts';
import { fetchCrl, newProfile, newProfileSigner } from '../support/profiles.ts';
import { requireCommand } from '../tools/commands.ts';
import { validateAllWithDss } from '../tools/dss.ts';
import { pdfsig } from '../tools/pdfsig.ts';
import { validateWithPyHanko } from '../tools/pyhanko.ts';
import { run, withFiles } from '../tools/run.ts';

const { tenant, json } = useCommandLine();

async function openssl(command: string, leaf: string): Promise<string> {
  const ca = new X509Certificate((await tenant.call('/ca/certificate')).bytes).toString();
  const files = { leaf, ca, crl: toPem('X509 CRL', (await fetchCrl(tenant)).bytes) };
  const path = await requireCommand('openssl', 'openssl');
  return withFiles(files, (cwd) => run(path, command.split(' '), { cwd }));
}

test("OpenSSL's strict mode accepts an issued certificate, and rejects it once it is revoked", async () => {
  const profile = await newProfile(tenant, { certificatePolicy: '2.999.1' });
  const [signer, bystander] = [await newProfileSigner(tenant, profile), await newProfileSigner(tenant, profile)];
  const check = 'verify -x509_strict -crl_check -explicit_policy -policy 2.999.1 -CAfile ca -CRLfile crl leaf';
  const verify = ({ created }) => openssl(check, created.certificate.chain[0]);
  expect(await verify(signer)).toBe('leaf: OK\n');
  await ok(signer.revoke());
  await expect(verify(signer)).rejects.toThrow('certificate revoked');
  expect(await verify(bystander)).toBe('leaf: OK\n');
  expect(await openssl('crl -in crl -noout -text', '')).toMatch(/Authority Key Id.*CRL Number.*Key Compromise/s);
});

test("a sandbox credential's PDF passes DSS's default policy with our CRL, and only until it is revoked", async () => {
  const { caCertificate, credentials } = tenant.sandbox;
  const { credentialID } = credentials[0];
  // A CRL that is served from before the certificate would leave DSS undecided.
  await fetchCrl(tenant);
  await json('credential', 'renew', credentialID);
  writeFileSync('a.pdf', sample);
  await json('sign', 'a.pdf', '--credential', credentialID, '--level', 'B-B');
  const signed = readFileSync('a.signed.pdf');
  const before = (await fetchCrl(tenant)).bytes;
  expect((await pdfsig(signed, caCertificate)).signatures[0]).toEqual({ valid: true, trusted: true });
  expect(await validateWithPyHanko(signed, caCertificate)).toMatchObject([{ valid: true, trusted: true }]);

  await json('credential', 'revoke', credentialID, '--reason', 'keyCompromise', '--yes');
  const cases = [[before], 'none', 'loopback'].map((revocation) => ({ signed, anchors: [caCertificate], revocation }));
  expect((await validateAllWithDss(cases)).flat()).toMatchObject([
    { indication: 'TOTAL_PASSED', errors: [] },
    { indication: 'INDETERMINATE' },
    { indication: 'INDETERMINATE', subIndication: 'REVOKED_NO_POE' },
  ]);
});
