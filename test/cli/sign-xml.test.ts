import { readFileSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { cii, facturae, ubl } from '../documents/invoices.ts';
import { useCommandLine } from './command-line.ts';

const { cli } = useCommandLine();
const ENVELOPED = ['--format', 'XAdES', '--envelope', 'Enveloped'];
const policy = { id: 'urn:example:policy', hash: 'sha1', digest: Buffer.alloc(20, 1).toString('base64') };

it('signs invoices by their root elements, and warns of one that has no place before the approval', async () => {
  for (const [name, xml] of Object.entries({ ubl: ubl(), facturae: facturae(), cii }))
    writeFileSync(`${name}.xml`, xml);
  const { code, stderr } = await cli('sign', 'ubl.xml', 'facturae.xml', './cii.xml', ...ENVELOPED);
  expect([code, stderr]).toEqual([
    0,
    expect.stringMatching(/^warning: \.\/cii\.xml: .*Factur-X.*\nSigning 3 files.*\n$/),
  ]);
  expect(readFileSync('ubl.signed.xml', 'utf8')).toContain('</ds:Signature></sac:SignatureInformation>');
  expect(readFileSync('facturae.signed.xml', 'utf8')).toContain('>emisor<');
});

it('takes a profile, a role and a policy in a file from Windows', async () => {
  writeFileSync('a.xml', facturae());
  writeFileSync('policy.json', `\uFEFF${JSON.stringify(policy)}`, 'utf16le');
  const { stdout } = await cli(
    'sign',
    'a.xml',
    '--xml-profile',
    'Facturae',
    '--role',
    'tercero',
    '--policy',
    'policy.json',
  );
  expect(stdout).toBe('a.signed.xml\n');
  const signed = readFileSync('a.signed.xml', 'utf8');
  for (const text of [policy.id, policy.digest, 'tercero']) expect(signed).toContain(`>${text}<`);
});

it.each([
  [{ id: policy.id }, /policy.json: a policy needs .*\nA policy is written as/],
  [{ ...policy, uri: 'urn:a' }, /policy.json: its part uri is not supported/],
  [{ ...policy, hash: 'sha256' }, /digest has 20 bytes/],
])('refuses the policy %j', async (json, message) => {
  writeFileSync('a.xml', '<a/>');
  writeFileSync('policy.json', JSON.stringify(json));
  const result = await cli('sign', 'a.xml', ...ENVELOPED, '--policy', 'policy.json');
  expect(result).toMatchObject({ code: 2, stderr: expect.stringMatching(message) });
});
