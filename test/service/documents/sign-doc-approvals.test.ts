import { ScanCommand } from '@aws-sdk/client-dynamodb';
import { beforeAll, describe, expect, test } from 'vitest';
import { withContext } from '../../../lib/aws/runtime/context.ts';
import { update } from '../../../lib/aws/store/write.ts';
import { approvalKey } from '../../../lib/records/items/approval.ts';
import { readToken } from '../../../lib/records/tokens/claims.ts';
import { useSandbox } from '../../support/deployment.ts';
import { newDocument, newDocuments, OID } from '../../support/documents.ts';
import { ok, refusal } from '../../support/http.ts';
import { useClock } from '../../support/in-process.ts';
import { newOAuthApp } from '../../support/oauth-app.ts';
import { newPasskeySigner } from '../../support/passkeys.ts';
import { approveAndSign, fromBase64, signDigests, signDoc } from '../../support/sign-doc.ts';
import { readSignatures } from '../../support/signatures.ts';

const tenant = useSandbox();
const moveClock = useClock();

const methods = {
  dtbsr: (signer, SAD, files) => signer.sign(SAD, files),
  sdr: signDigests,
  sodr: signDoc,
};

function typed({ credentialID }, files, types) {
  const documentDigests = files.map(({ hash }, place) => ({ hash, hashType: types[place] }));
  return { authorization_details: JSON.stringify([{ type: 'credential', credentialID, documentDigests }]) };
}

describe.each(['in a browser', 'with a passkey'])('approved %s', (how) => {
  let signer;
  let approve;
  beforeAll(async () => {
    signer = how === 'with a passkey' ? await newPasskeySigner(tenant) : await newOAuthApp(tenant);
    approve = signer.device ? signer.approve : async (query) => (await signer.tokens(query)).access_token;
  });

  test.each(Object.keys(methods))('a hash of the type %s is spent by its own method alone', async (type) => {
    const files = newDocuments(1);
    const SAD = await approve(typed(signer, files, [type.toUpperCase()]));
    for (const other of Object.keys(methods).filter((each) => each !== type)) {
      const { status, headers } = await methods[other](signer, SAD, files);
      expect([status, headers.get('x-error-detail')]).toEqual([400, expect.stringContaining(`hashType ${type}`)]);
    }
    await ok(methods[type](signer, SAD, files));
  });

  test('any method spends a hash without a type, also beside one that has a type', async () => {
    const [stated, ...open] = newDocuments(4);
    const SAD = await approve(typed(signer, [stated, ...open], ['sodr']));
    for (const method of Object.values(methods)) await ok(method(signer, SAD, [open.pop()]));
    expect((await signer.sign(SAD, [stated])).status).toBe(400);
  });

  test('an extension keeps the type', async () => {
    const files = newDocuments(1);
    const extension = {
      credentialID: signer.credentialID,
      SAD: await approve(typed(signer, files, ['sodr'])),
      hashes: [files[0].hash],
    };
    const { SAD } = await ok(signer.csc('credentials/extendTransaction', extension));
    expect((await signer.sign(SAD, files)).status).toBe(400);
    await ok(signDoc(signer, SAD, files));
  });
});

test("the passkey's statement holds the types, so taking them from the stored approval changes nothing", async () => {
  const signer = await newPasskeySigner(tenant);
  const files = newDocuments(1);
  const SAD = await signer.approve(typed(signer, files, ['sodr']));
  await withContext(tenant.sandbox.service, 'test', async (context) => {
    const key = approvalKey((await readToken(context, SAD, 'sad')).approval);
    await update(context, key, { remove: ['#terms.#hashTypes'] });
  });
  expect((await signer.sign(SAD, files)).status).toBe(400);
  await ok(signDoc(signer, SAD, files));
  expect(JSON.parse((await signer.lastSigned()).approval.statement).hashTypes).toEqual(['sodr']);
});

test.each([
  ['sodr', '2'],
  [undefined, '1'],
])('with the type %s, the request, the grant and the approval are stored in format %s', async (type, format) => {
  const app = await newOAuthApp(tenant);
  const files = newDocuments(1);
  await app.code(typed(app, files, [type]));
  await app.tokens(typed(app, files, [type]));
  const { dynamodb, settings } = tenant.sandbox.service;
  const { Items } = await dynamodb.send(new ScanCommand({ TableName: settings.tables.grants }));
  const holders = Items.filter((item) => JSON.stringify(item).includes(files[0].hash));
  expect(new Set(holders.map((item) => `${item.pk.S.split('#')[0]} ${item.format.N}`))).toEqual(
    new Set(['request', 'grant', 'approval'].map((kind) => `${kind} ${format}`)),
  );
});

test("a file is approved by the approval's hash algorithm, and the record joins that hash to the signed one", async () => {
  const signer = await tenant.newSigner();
  const files = [newDocument('sha512'), newDocument('sha256')];
  const { SignatureObject } = await approveAndSign(
    signer,
    files,
    { signAlgo: OID.sha384WithEcdsa },
    { clientData: 'order 7' },
  );
  const signed = SignatureObject.map((cms) => readSignatures(fromBase64(cms))[0].signedDigest.toString('base64'));
  expect((await tenant.audit({ credentialID: signer.credentialID })).at(-1)).toMatchObject({
    event: 'signed',
    hashes: signed,
    hashAlgorithmOID: OID.sha384,
    documents: files.map(({ hash }) => ({
      hash,
      hashType: 'sodr',
      length: 24,
      format: 'CAdES',
      level: 'B-B',
      envelope: 'Detached',
    })),
    clientData: 'order 7',
  });
});

test('a SAD without hashes signs any documents, up to its count', async () => {
  const signer = await tenant.newSigner({ SCAL: '1' });
  const SAD = await signer.sadFor(newDocuments(2), { hashes: undefined });
  expect((await signDoc(signer, SAD, newDocuments(3))).status).toBe(400);
  await ok(signDoc(signer, SAD, newDocuments(2)));
  expect((await signDoc(signer, SAD, newDocuments(1))).status).toBe(400);
});

test.each([{}, { credentialID: undefined, signatureQualifier: 'eu_eidas_aes' }])(
  "with %j, another's SAD, a disabled credential and an expired SAD are refused",
  async (naming) => {
    const [signer, other] = await Promise.all(
      [0, 1].map(() => tenant.newSigner({ signatureQualifier: 'eu_eidas_aes' })),
    );
    const files = newDocuments(1);
    const SAD = await signer.sadFor(files);
    const describes = async (who) => (await refusal(signDoc(who, SAD, files, {}, naming)))[2];
    const setStatus = (status) => ok(tenant.admin('PATCH', `/credentials/${signer.credentialID}`, { status }));
    expect(await describes(other)).toBe('Invalid parameter SAD');
    moveClock(301);
    expect(await describes(signer)).toBe('SAD expired');
    await setStatus('disabled');
    expect(await describes(signer)).toContain('disabled');
  },
);
