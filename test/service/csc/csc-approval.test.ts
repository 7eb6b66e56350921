import { fromBER } from 'asn1js';
import { beforeAll, describe, expect, test } from 'vitest';
import { useSandbox } from '../../support/deployment.ts';
import { hashesOf, newDocument, newDocuments, OID, verifies } from '../../support/documents.ts';
import { codeFlow } from '../../support/form-browser.ts';
import { inParallel, ok, refusal } from '../../support/http.ts';
import { stretchDeadlines, useClock, watchCalls } from '../../support/in-process.ts';

const tenant = useSandbox();
const advance = useClock();

const PIN = '482913';
const bad = (description) => [400, 'invalid_request', description];
const INVALID_SAD = bad('Invalid parameter SAD');
const NOT_AUTHORIZED = bad('Hash is not authorized by the SAD.');
const [A, B, C] = newDocuments(3);

let signer;
let scal1;
beforeAll(async () => {
  signer = await tenant.newSigner({ multisign: 1000 });
  scal1 = await tenant.newSigner({ SCAL: '1' });
});

async function expectSigned({ sign, certificate }, SAD, documents) {
  const { signatures } = await ok(sign(SAD, documents));
  expect(documents.filter((document, place) => !verifies(certificate, document, signatures[place]))).toEqual([]);
  return signatures;
}

const unbound = (numSignatures) => scal1.sadFor([], { numSignatures, hashes: undefined });
const successes = (answers) => answers.filter(({ status }) => status === 200);

describe('signHash', () => {
  test.each(['/csc/v1', '/csc/v2', '/trustedx-resources/csc/v2'])(
    'in %s waits on one read, the spend, then KMS beside the audit',
    async (base) => {
      const token = await tenant.token(signer.client, 'service');
      for (const bearer of [signer.token, token, undefined]) {
        const SAD = await signer.sadFor([A, B]);
        const json = { credentialID: signer.credentialID, SAD, hashes: hashesOf([A, B]), signAlgo: signer.signAlgo };
        const { calls } = await watchCalls(tenant.sandbox.service, () =>
          ok(tenant.call(`${base}/signatures/signHash`, { token: bearer ?? SAD, json })),
        );

        const stages = calls.map(({ stage, name }) => `${stage} ${name}`).sort();
        expect(stages).toEqual(['1 BatchGetItem', '2 UpdateItem', '3 PutItem', '3 Sign', '3 Sign']);
        expect(Object.values(calls[0].input.RequestItems).every(({ ConsistentRead }) => ConsistentRead)).toBe(true);
        expect(calls[1].input.ConditionExpression).toBeDefined();
        expect(calls.at(-1).input).toMatchObject({ KeyId: signer.keyArn, MessageType: 'DIGEST' });
      }
    },
  );

  test('signs 1,000 hashes in order, and audits them all', { timeout: 240_000 }, async () => {
    stretchDeadlines();
    const rsa = await tenant.newSigner({ keySpec: 'RSA_2048', multisign: 1000 });
    const documents = newDocuments(1000);
    const SAD = await rsa.sadFor(documents.toReversed());
    await expectSigned(rsa, SAD, documents);

    expect(await refusal(rsa.sign(SAD, [documents[0]]))).toEqual(INVALID_SAD);
    expect(await tenant.audit({ credentialID: rsa.credentialID })).toContainEqual(
      expect.objectContaining({ event: 'signed', hashes: hashesOf(documents), signAlgo: OID.sha256WithRsa }),
    );
  });

  // node:crypto takes only strict DER. One integer in 512 is shorter than the curve.
  test('gives ECDSA signatures in DER, also when an integer is short', async () => {
    const documents = Array(50).fill(A);
    const lengths = new Set();
    while (!lengths.has(31)) {
      for (const signature of await expectSigned(signer, await signer.sadFor(documents), documents)) {
        const integers = fromBER(Buffer.from(signature, 'base64')).result.valueBlock.value;
        expect(integers).toHaveLength(2);
        for (const { valueBlock } of integers) lengths.add(valueBlock.valueHexView.length);
      }
    }
  });

  // Up to 16 hashes the write names their slots, and from 17 on a revision.
  test.each([1, 16, 17])('signs a part of %i once, when six parts are each sent twice at once', async (size) => {
    const parts = Array.from({ length: 6 }, () => newDocuments(size));
    const SAD = await signer.sadFor([...parts.flat(), A]);
    const answers = await Promise.all(parts.map((part) => inParallel(2, () => signer.sign(SAD, part))));

    expect(answers.map((pair) => pair.map(({ status }) => status).sort())).toEqual(Array(6).fill([200, 400]));
    await expectSigned(signer, SAD, [A]);
  });

  test('lets one of a large and a small request have the hash that they share', async () => {
    for (let round = 0; round < 5; round++) {
      const large = [...newDocuments(20), A];
      const SAD = await signer.sadFor([...large, B, C]);
      expect(successes(await Promise.all([signer.sign(SAD, large), signer.sign(SAD, [A])]))).toHaveLength(1);
    }
  });

  test('refuses a SAD from its 300th second on', async () => {
    advance(0);
    const SAD = await signer.sadFor([A, B]);
    advance(299);
    await expectSigned(signer, SAD, [A]);
    advance(1);
    expect(await refusal(signer.sign(SAD, [B]))).toEqual(bad('SAD expired'));
  });

  test('refuses a part of an approved digest under a shorter algorithm', async () => {
    const long = newDocument('sha512');
    const hashes = [long.digest.subarray(0, 32).toString('base64')];
    expect(await refusal(signer.sign(await signer.sadFor([long]), [long], { hashes }))).toEqual(NOT_AUTHORIZED);
  });

  test('takes no other token, and no changed SAD, for a SAD', async () => {
    const SAD = await signer.sadFor([A]);
    const changed = [...SAD].flatMap((letter, place) =>
      place % 40 === 0 || place === SAD.length - 1
        ? SAD.slice(0, place) + (letter === 'B' ? 'C' : 'B') + SAD.slice(place + 1)
        : [],
    );
    for (const other of [signer.token, ...changed]) expect(await refusal(signer.sign(other, [A]))).toEqual(INVALID_SAD);
    await expectSigned(signer, SAD, [A]);
  });
});

describe('at SCAL 1', () => {
  test('a SAD without hashes signs any, up to its count, also in parallel', async () => {
    const SAD = await unbound(4);
    expect(await refusal(scal1.sign(SAD, newDocuments(5)))).toEqual(NOT_AUTHORIZED);
    await expectSigned(scal1, SAD, [A]);
    expect(successes(await inParallel(20, () => scal1.sign(SAD, [newDocument()])))).toHaveLength(3);
  });

  test('a SAD with hashes is bound to them', async () => {
    expect(await refusal(scal1.sign(await scal1.sadFor([A]), [B]))).toEqual(NOT_AUTHORIZED);
  });
});

describe('extendTransaction', () => {
  const extend = ({ csc, credentialID }, SAD, documents?) =>
    csc('credentials/extendTransaction', { credentialID, SAD, hashes: documents && hashesOf(documents) });
  const extended = async (...request) => (await ok(extend(...request))).SAD;

  test('ends the old SAD for good, and restores nothing that it spent', async () => {
    const old = await signer.sadFor([A, B]);
    await expectSigned(signer, old, [A]);
    const SAD = await extended(signer, old);

    expect(await refusal(signer.sign(old, [B]))).toEqual(INVALID_SAD);
    expect(await refusal(extend(signer, old))).toEqual(INVALID_SAD);
    expect(await refusal(signer.sign(SAD, [A]))).toEqual(NOT_AUTHORIZED);
    await expectSigned(signer, SAD, [B]);
    expect(await refusal(extend(signer, SAD))).toEqual(INVALID_SAD);
  });

  test('at SCAL 2 admits only hashes that were approved and are unspent', async () => {
    const first = await signer.sadFor([A, B, C]);
    await expectSigned(signer, first, [A]);
    for (const documents of [[A], [newDocument()], [B, B]]) {
      expect(await refusal(extend(signer, first, documents))).toEqual(NOT_AUTHORIZED);
    }
    const narrowed = await extended(signer, first, [B]);
    expect(await refusal(signer.sign(narrowed, [C]))).toEqual(NOT_AUTHORIZED);
    await expectSigned(signer, narrowed, [B]);
    await expectSigned(signer, await extended(signer, narrowed, [C]), [C]);
  });

  test('at SCAL 1 binds late hashes, and never raises the count', async () => {
    const first = await scal1.sadFor([A], { numSignatures: 3 });
    await expectSigned(scal1, first, [A]);
    expect(await refusal(extend(scal1, first, newDocuments(3)))).toEqual(NOT_AUTHORIZED);
    const second = await extended(scal1, first, [B]);
    expect(await refusal(scal1.sign(second, [C]))).toEqual(NOT_AUTHORIZED);
    await expectSigned(scal1, second, [B]);
    const third = await extended(scal1, second, [A]);
    await expectSigned(scal1, third, [A]);
    expect(await refusal(extend(scal1, third, [C]))).toEqual(INVALID_SAD);
  });

  test('never swaps the hashes that a person saw, even at SCAL 1', async () => {
    const who = await tenant.newSigner({ authMode: 'oauth2code', SCAL: '1' });
    const query = { scope: 'credential', credentialID: who.credentialID, numSignatures: 1, hash: A.urlHash };
    const { access_token } = await codeFlow(tenant, who, query);
    expect(await refusal(extend(who, access_token, [B]))).toEqual(NOT_AUTHORIZED);
    await expectSigned(who, await extended(who, access_token), [A]);
  });

  test('renews the 300 seconds, but not past an hour from the approval', async () => {
    const patient = await tenant.newSigner({}, { accessTokenValidity: 7200 });
    advance(0);
    let SAD = await patient.sadFor([A]);
    const lifetimes = [];
    for (let round = 0; round < 12; round++) {
      advance(290);
      const answer = await ok(extend(patient, SAD));
      lifetimes.push(answer.expiresIn);
      SAD = answer.SAD;
    }
    expect(lifetimes).toEqual([...Array(11).fill(300), 120]);
    advance(120);
    expect(await refusal(extend(patient, SAD))).toEqual(bad('SAD expired'));
  });

  test('gives one successor to parallel requests', async () => {
    const old = await signer.sadFor([A]);
    const winners = successes(await inParallel(20, () => extend(signer, old)));
    expect(winners).toHaveLength(1);
    await expectSigned(signer, winners[0].body.SAD, [A]);
  });

  test('in a race with signHash yields one signature in all', async () => {
    for (const who of Array(5).fill([signer, scal1]).flat()) {
      const old = await who.sadFor([A]);
      const signAfterExtending = async () => who.sign((await extend(who, old, [A])).body.SAD ?? old, [A]);
      const answers = await Promise.all([signAfterExtending(), who.sign(old, [A]), who.sign(old, [A])]);
      expect(successes(answers)).toHaveLength(1);
    }
  });

  test("takes neither a revoked SAD nor another client's", async () => {
    const SAD = await signer.sadFor([A]);
    const token = await tenant.token(await tenant.newClient({ users: ['*'] }));
    const json = { credentialID: signer.credentialID, SAD };
    expect(await refusal(tenant.call('/csc/v2/credentials/extendTransaction', { token, json }))).toEqual(INVALID_SAD);
    await ok(signer.csc('auth/revoke', { token: SAD }));
    expect(await refusal(extend(signer, SAD))).toEqual(INVALID_SAD);
  });
});

describe('the factors', () => {
  const outcome = async (answer) => (await answer).body.error ?? 'SAD';
  const guessing =
    ({ authorize }) =>
    (factors) =>
      outcome(authorize([A], factors, '/csc/v1'));

  test.each([
    [{}, []],
    [{ pin: PIN }, ['pin']],
    [{ totp: true }, ['otp']],
    [{ pin: PIN, totp: true }, ['pin', 'otp']],
  ])('of a credential with %o are all needed, and audited', async (fields, factors) => {
    const who = await tenant.newSigner(fields);
    const authData = factors.map((factor) => ({ id: factor.toUpperCase(), value: factor === 'pin' ? PIN : who.otp() }));
    for (const left of authData) {
      const answer = who.authorize([A], { PIN: undefined, authData: authData.filter((entry) => entry !== left) });
      expect(await refusal(answer)).toEqual(bad(`Missing (or invalid type) string parameter ${left.id}`));
    }
    await expectSigned(who, await who.sadFor([A], { PIN: undefined, authData }), [A]);
    const signed = (await tenant.audit({ credentialID: who.credentialID })).find(({ event }) => event === 'signed');
    expect(signed.approval).toEqual({ method: 'explicit', factors });
  });

  test('a TOTP code is good for its step and the next, once', async () => {
    const who = await tenant.newSigner({ totp: true });
    const guess = guessing(who);
    advance(0);
    expect(await guess({ OTP: who.otp(-600) })).toBe('invalid_otp');
    expect(await guess({ OTP: who.otp(-30) })).toBe('SAD');
    expect(await guess({ OTP: who.otp() })).toBe('SAD');
    expect(await guess({ OTP: who.otp() })).toBe('invalid_otp');
    expect(await guess({ OTP: who.otp(-30) })).toBe('invalid_otp');
    advance(30);
    expect(await guess({ OTP: who.otp().replace(/.../, '$& ') })).toBe('SAD');
  });

  test('a wrong PIN does not use up the TOTP code beside it', async () => {
    const who = await tenant.newSigner({ pin: PIN, totp: true });
    const OTP = who.otp();
    expect(await guessing(who)({ PIN: 'wrong', OTP })).toBe('invalid_pin');
    expect(await guessing(who)({ OTP })).toBe('SAD');
  });

  test('only misses in a row lock, and parallel right PINs never do', async () => {
    const guess = guessing(await tenant.newSigner({ pin: PIN }));
    for (let round = 0; round < 2; round++) {
      expect(await inParallel(4, () => guess({ PIN: 'wrong' }))).toEqual(Array(4).fill('invalid_pin'));
      expect(await inParallel(25, () => guess({}))).toEqual(Array(25).fill('SAD'));
    }
  });

  test('a lock does not wear off, and onlyValid leaves the credential out', async () => {
    const who = await tenant.newSigner({ pin: PIN }, { accessTokenValidity: 365 * 86_400 });
    await inParallel(5, () => who.authorize([A], { PIN: 'wrong' }));
    advance(300 * 86_400);
    expect(await refusal(who.authorize([A]))).toEqual(bad('Credential locked'));
    expect((await ok(who.csc('credentials/list', { onlyValid: true }))).credentialIDs).toEqual([]);
  });

  test('a PIN is the same however the keyboard composed it', async () => {
    const guess = guessing(await tenant.newSigner({ pin: 'caf\u00e9-12' }));
    expect(await guess({ PIN: 'cafe\u0301-\uff11\uff12' })).toBe('SAD');
  });

  test('the right PIN does not open an oauth2code credential without a browser', async () => {
    const who = await tenant.newSigner({ authMode: 'oauth2code', pin: PIN });
    expect(await refusal(who.authorize([A]))).toEqual(bad(expect.stringContaining('approves in a browser')));
  });
});
