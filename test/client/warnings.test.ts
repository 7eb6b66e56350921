import { afterEach, beforeAll, expect, it, vi } from 'vitest';
import { verifyDocument } from '../../client/index.ts';
import { sample } from '../cli/command-line.ts';
import { cii, ubl } from '../documents/invoices.ts';
import { useSandbox } from '../support/deployment.ts';
import { clientOf } from './clients.ts';

const tenant = useSandbox();
const invoice = { bytes: Buffer.from(cii), name: 'cii.xml' };
const options = { format: 'XAdES', envelope: 'Enveloped', level: 'B-B' };
const noPlace = expect.stringMatching(/^cii\.xml: .*has no place/);
let signer;

beforeAll(async () => {
  signer = await tenant.newSigner();
});
afterEach(() => void vi.restoreAllMocks());

it("a warning goes to the call's onWarning, else to the client's, else to the process", async () => {
  const [ofCall, ofClient, ofProcess] = [vi.fn(), vi.fn(), vi.spyOn(process, 'emitWarning').mockReturnValue()];
  const csc = clientOf(tenant, signer, { onWarning: ofClient });
  await csc.signDocument(invoice, { ...options, onWarning: ofCall });
  await csc.signDocument(invoice, options);
  await clientOf(tenant, signer).signDocument(invoice, options);
  for (const { mock } of [ofCall, ofClient, ofProcess]) expect(mock.calls.map(([text]) => text)).toEqual([noPlace]);
});

it('a caller that throws at a warning has spent no approval', async () => {
  const onProgress = vi.fn();
  function onWarning(warning: string) {
    throw new Error(warning);
  }
  const signing = clientOf(tenant, signer).signDocument(invoice, { ...options, onWarning, onProgress });
  await expect(signing).rejects.toThrow('has no place');
  expect(onProgress).not.toHaveBeenCalledWith(expect.objectContaining({ stage: 'approve' }));
});

it('xmlProfile alone asks for an enveloped XAdES', async () => {
  const signed = await clientOf(tenant, signer).signDocument(Buffer.from(ubl()), { xmlProfile: 'ubl' });
  expect(String(signed)).toContain('</ds:Signature></sac:SignatureInformation>');
});

it('one warning names each unknown option, nested ones too, and no value', async () => {
  const onWarning = vi.fn();
  const misspelt = { levle: 'B-LTA', reason: 'secret', toString: 1, unset: undefined };
  const visible = { pgae: 2, box: { x: 9, y: 9, width: 200, height: 60, heigth: 1 } };
  await clientOf(tenant, signer).signDocument({ bytes: sample, nmae: 'a' }, { ...misspelt, visible, onWarning });
  const names =
    'levle, reason (it belongs in properties), toString, visible.pgae, visible.box.heigth, nmae (of a document)';
  expect(onWarning.mock.calls).toEqual([[`These options are unknown, and have no effect: ${names}.`]]);
});

it('the client and its other calls name theirs', async () => {
  const onWarning = vi.fn();
  const csc = clientOf(tenant, signer, { clientID: 'a', onWarning });
  await csc.signHashes([Buffer.alloc(32)], { level: 'B-T', credential: await csc.credential() });
  await expect(csc.extendPdf(sample, { trust: [], roots: [] })).rejects.toThrow('no signature');
  await verifyDocument(sample, { ofline: true, onWarning });
  expect(onWarning.mock.calls.map(([text]) => text.split(': ')[1])).toEqual([
    'clientID.',
    'level.',
    'roots.',
    'ofline.',
  ]);
});
