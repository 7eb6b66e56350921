import { beforeAll, expect, test } from 'vitest';
import { cii, facturae, ubl } from '../documents/invoices.ts';
import { useDeployment } from '../support/deployment.ts';
import { ok } from '../support/http.ts';
import { approveAndSign, fileOf, fromBase64, poll, withBuiltInCertificate } from '../support/sign-doc.ts';

const tenant = useDeployment();
const XADES = { signature_format: 'X' };
let signer;

beforeAll(async () => {
  signer = await withBuiltInCertificate(tenant, await tenant.newSigner());
});

test('signDoc places a signature by the root element, with no warning for a certificate of the built-in CA', async () => {
  const answer = await approveAndSign(signer, [fileOf(ubl())], XADES);
  expect(Object.keys(answer)).toEqual(['DocumentWithSignature']);
  expect(String(fromBase64(answer.DocumentWithSignature[0]))).toContain('</ds:Signature></sac:SignatureInformation>');
});

test('signDoc takes a profile and a role', async () => {
  const signed_props = [{ attribute_name: 'role', attribute_value: btoa('Director') }];
  const answer = await approveAndSign(signer, [fileOf(facturae())], { ...XADES, xmlProfile: 'plain', signed_props });
  expect(String(fromBase64(answer.DocumentWithSignature[0]))).toMatch(/<xades:SignerRoleV2>.*>Director</);
});

test('a warning names its document, and is kept with a result that waits for polling', async () => {
  const { responseID } = await approveAndSign(signer, [fileOf(ubl()), fileOf(cii)], XADES, { operationMode: 'A' });
  expect((await ok(poll(signer, responseID))).warnings).toEqual([expect.stringMatching(/^documents\[1]: .*Factur-X/)]);
});
