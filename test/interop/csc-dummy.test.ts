import { constants, createHash, verify, X509Certificate } from 'node:crypto';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { CscClient } from '../../client/index.ts';
import { useTemporaryDirectory } from '../support/deployment.ts';
import { startCscDummy } from '../tools/csc-dummy.ts';
import { pdfsig } from '../tools/pdfsig.ts';
import { samplePdf } from '../tools/sample-pdf.ts';

const directory = useTemporaryDirectory();
let csc: CscClient;
let server;

beforeAll(async () => {
  csc = new CscClient({ baseUrl: await startCscDummy(directory, (child) => (server = child)) });
});
afterAll(() => void server?.kill());

const certificateOf = async (id: string) => new X509Certificate((await csc.credential(id)).certificates[0]);

it('lists the credentials of a server that has no certInfo', async () => {
  expect((await csc.credentials()).map(({ subjectDN }) => subjectDN).sort()).toEqual(['CN=ec', 'CN=rsa']);
});

it.each([
  ['bench/rsa', false],
  ['bench/rsa', true],
  ['bench/ec', false],
])('signs a PDF and hashes with %s (PSS: %s)', async (credentialID, pss) => {
  const certificate = await certificateOf(credentialID);
  const pdf = await csc.signDocument(await samplePdf(), { credentialID, pss });
  expect((await pdfsig(pdf, certificate.toString())).signatures).toMatchObject([{ valid: true }]);

  const texts = ['one', 'two'].map((text) => Buffer.from(text));
  const hashes = texts.map((text) => createHash('sha384').update(text).digest());
  const key = { key: certificate.publicKey, ...(pss && { padding: constants.RSA_PKCS1_PSS_PADDING }) };
  const signatures = await csc.signHashes(hashes, { credentialID, pss });
  expect(signatures.map((signature, place) => verify('sha384', texts[place], key, signature))).toEqual([true, true]);
});

it('refuses a level that needs the time stamps which that server does not list', async () => {
  await expect(csc.signDocument(await samplePdf(), { credentialID: 'bench/ec', level: 'B-T' })).rejects.toMatchObject({
    code: 'invalid_input',
    message: expect.stringContaining('B-T needs a time stamp'),
  });
});
