import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, it, vi } from 'vitest';
import { showWaiting } from '../../cli/terminal/progress.ts';
import { fileSource } from '../../lib/formats/pdf/reading/file-source.ts';
import { readValidationData } from '../../lib/formats/pdf/signing/validation-data.ts';
import { readPades } from '../../lib/formats/verification/pdf/pades.ts';
import { importFrom } from '../support/pki/import.ts';
import { readSignatures } from '../support/signatures.ts';
import { startStandInPki } from '../support/stand-in-pki.ts';
import { sample, useCommandLine } from './command-line.ts';

const { tenant, cli, json } = useCommandLine();
const xml = Buffer.from('<order>1</order>');
const approvals = () => tenant.logs.filter(({ message }) => /authorize$/.test(message)).length;
function partsOf(path: string) {
  const { signatures, stamps } = readPades(fileSource(path));
  const named = signatures.map((each) => (each.stamps.length > stamps.length ? 'stamped signature' : 'signature'));
  return [...named, ...stamps.map(() => 'archive stamp')];
}

beforeEach(() => {
  writeFileSync('a.pdf', sample);
  writeFileSync('a.xml', xml);
  tenant.logs.length = 0;
});

it.each([
  [[], ['stamped signature']],
  [['--level', 'B-B'], ['signature']],
  [
    ['--level', 'b-lta'],
    ['stamped signature', 'archive stamp'],
  ],
])('signs a PDF with %j', async (flags, parts) => {
  await json('sign', 'a.pdf', ...flags);
  expect(partsOf('a.signed.pdf')).toEqual(parts);
});

it.each([
  ['cades', 'a.xml.p7s', 'CAdES', xml],
  ['CAdES --envelope attached --out out/', 'out/a.xml.p7m', 'CAdES', undefined],
  ['XAdES', 'a.xml.xades.xml', 'XAdES', xml],
  ['XAdES --envelope enveloped', 'a.signed.xml', 'XAdES', undefined],
  ['JAdES', 'a.xml.jws', 'JAdES', xml],
])('writes --format %s to %s', async (words, output, format, content) => {
  expect((await cli('sign', 'a.xml', '--format', ...words.split(' '))).stdout).toBe(`${output}\n`);
  expect(readSignatures(readFileSync(output), content)).toMatchObject([{ format, verifies: true, intact: true }]);
});

it.each([
  ['a.xml', /a.xml: .*not a PDF.*\n.*--format/],
  ['a.pdf --level gold', /B-B, B-T, B-LT or B-LTA/],
  ['a.xml --format CAdES --certify', /CAdES cannot be Certification/],
  ['a.xml --format CAdES --visible', /only a PDF/],
])('refuses sign %s before any approval', async (words, message) => {
  expect(await cli('sign', ...words.split(' '))).toMatchObject({ code: 2, stderr: expect.stringMatching(message) });
  expect([approvals(), readdirSync('.')]).toEqual([0, ['a.pdf', 'a.xml']]);
});

it('names the credentials when a user has several', async () => {
  const { code, stderr } = await cli('sign', 'a.pdf', '--user', tenant.sandbox.user.userID);
  expect(code).toBe(2);
  expect(stderr).toMatch(/CN=Sandbox Signer.*approved here.*CN=Sandbox Signer.*approved in the browser/s);
});

it('keeps the bar moving while it waits', () => {
  vi.useFakeTimers();
  const { isTTY } = process.stderr;
  const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  process.stderr.isTTY = true;
  showWaiting('Signing');
  vi.advanceTimersByTime(400);
  const frames = new Set(write.mock.calls.map(([line]) => line));
  process.stderr.isTTY = isTTY;
  write.mockRestore();
  vi.useRealTimers();
  expect(frames.size).toBe(6);
});

describe('extend', () => {
  let pki;
  let credentialID;
  beforeAll(async () => {
    pki = await startStandInPki();
    const signer = await tenant.newSigner();
    await importFrom(pki, tenant, signer);
    credentialID = signer.credentialID;
  });
  afterEach(() => pki.reset());
  afterAll(() => pki.close());

  it("archives a PDF of the service's own CA, with no approval", async () => {
    await json('sign', 'a.pdf', '--out', 'b.pdf');
    expect(await cli('extend', 'b.pdf')).toMatchObject({ code: 0, stdout: 'b.extended.pdf\n' });
    expect(partsOf('b.extended.pdf')).toEqual(['stamped signature', 'archive stamp']);
    expect([readValidationData(fileSource('b.extended.pdf')).crls.length, approvals()]).toEqual([1, 1]);
  });

  it('asks another CA only once its root is trusted, and writes nothing while that CA is down', async () => {
    await json('sign', 'a.pdf', '--out', 'b.pdf', '--credential', credentialID);
    expect((await cli('extend', 'b.pdf')).stderr).toMatch(/^error: b.pdf: .*trusted root\.\n.*--trust/);
    expect(pki.requests).toEqual([]);
    writeFileSync('root.pem', pki.root.pem);
    pki.faults = { ocsp: 'down', crl: 'down' };
    expect([(await cli('extend', 'b.pdf', '--trust', 'root.pem')).code, existsSync('b.extended.pdf')]).toEqual([
      3,
      false,
    ]);
    expect([(await cli('sign', 'a.pdf', '--credential', credentialID, '--level', 'B-LT')).code, approvals()]).toEqual([
      3, 1,
    ]);
    expect(existsSync('a.signed.pdf')).toBe(false);
    pki.reset();
    await json('extend', 'b.pdf', '--trust', 'root.pem');
    expect(partsOf('b.extended.pdf')).toEqual(['stamped signature', 'archive stamp']);
  });
});
