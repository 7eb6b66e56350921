import { afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { withContext } from '../../../lib/aws/runtime/context.ts';
import { readItem } from '../../../lib/aws/store/read.ts';
import { erase, insert } from '../../../lib/aws/store/write.ts';
import { epochSeconds, fingerprint, randomId } from '../../../lib/basics/encoding.ts';
import { limits } from '../../../lib/basics/limits.ts';
import { approvalKey, spendKey } from '../../../lib/records/items/approval.ts';
import { clientKey } from '../../../lib/records/items/client.ts';
import { credentialKey } from '../../../lib/records/items/credential.ts';
import { holderFor } from '../../../lib/records/items/holder.ts';
import { userKey } from '../../../lib/records/items/user.ts';
import { readToken } from '../../../lib/records/tokens/claims.ts';
import { mintSad } from '../../../lib/signing/approvals/issue.ts';
import { Authenticator, wrongCeremonies } from '../../support/authenticator.ts';
import { useSandbox } from '../../support/deployment.ts';
import { hashesOf, newDocument, newDocuments, OID, verifies } from '../../support/documents.ts';
import { FormBrowser } from '../../support/form-browser.ts';
import { inParallel, ok } from '../../support/http.ts';
import { useClock, watchCalls } from '../../support/in-process.ts';
import {
  invitationUrl,
  newPasskeySigner,
  passkeysPath,
  postRegistration,
  registerPasskey,
} from '../../support/passkeys.ts';

const tenant = useSandbox();
const inService = (work) => withContext(tenant.sandbox.service, 'test', work);
const moveClock = useClock();
let signer;

beforeAll(async () => {
  signer = await newPasskeySigner(tenant);
});

afterEach(() => vi.restoreAllMocks());

/** All that the OAuth function can do: it has the service secret, reads the directory and writes the grants table. */
function forge(documents, { approval, terms, credentialID = signer.credentialID, sadId, ...more }) {
  return inService(async (context) => {
    const client = await readItem(context, clientKey(signer.client.clientId));
    const user = await readItem(context, userKey(signer.user.userID));
    const { policyEpoch } = await readItem(context, credentialKey(credentialID));
    const approvalId = sadId ?? (approval.statement ? fingerprint(approval.statement) : randomId());
    const expiresAt = epochSeconds() + 3600;
    const forged = {
      ...holderFor(client, user, ['credential']),
      approvalId,
      credentialID,
      policyEpoch,
      approval,
      terms: { count: documents.length, hashes: hashesOf(documents), endsAt: expiresAt, ...terms },
      expiresAt,
    };
    const { sad, current } = await mintSad(context, forged, expiresAt);
    await erase(context, approvalKey(approvalId));
    await insert(context, approvalKey(approvalId), { ...forged, current, ...more });
    return sad;
  });
}

/** The evidence of a real approval, as the grants table holds it. */
async function realApproval(documents) {
  const sad = await signer.approve(signer.askFor(documents));
  return inService(async (context) => {
    const claims = await readToken(context, sad, 'sad');
    return (await readItem(context, approvalKey(claims.approval))).approval;
  });
}

const signWith = (sad, documents, credentialID = signer.credentialID) =>
  tenant.call('/csc/v2/signatures/signHash', {
    token: sad,
    json: { credentialID, hashes: hashesOf(documents), signAlgo: signer.signAlgo },
  });

async function expectNoSignature(sad, documents, words, credentialID) {
  const { result, calls } = await watchCalls(tenant.sandbox.service, () => signWith(sad, documents, credentialID));
  const cause = result.headers.get('x-error-detail') ?? result.body.error_description;
  expect([result.status, cause]).toEqual([400, expect.stringMatching(words)]);
  expect(calls.map(({ name }) => name)).not.toContain('Sign');
}

const NOT_APPROVED = 'was not approved';

describe('a SAD written straight into the table', () => {
  const withoutPasskey = { method: 'oauth2code', factors: [], signIn: 'passkey' };

  test('signs with a credential that has no passkey, so these forgeries are good ones', async () => {
    const { credentialID, certificate } = await tenant.newCredential(signer.user.userID, { authMode: 'oauth2code' });
    const documents = [newDocument()];
    const sad = await forge(documents, { approval: withoutPasskey, credentialID });
    const { signatures } = await ok(signWith(sad, documents, credentialID));
    expect(verifies(certificate, documents[0], signatures[0])).toBe(true);
  });

  test('does not sign with no assertion', async () => {
    const documents = [newDocument()];
    await expectNoSignature(await forge(documents, { approval: withoutPasskey }), documents, 'approved without one');
    const hollow = { method: 'passkey', publicKey: signer.device.pem };
    await expectNoSignature(await forge(documents, { approval: hollow }), documents, 'not backed');
  });

  test('does not sign other hashes with a real assertion', async () => {
    const approved = newDocument();
    const approval = await realApproval([approved]);
    const documents = [newDocument()];
    await expectNoSignature(await forge(documents, { approval }), documents, NOT_APPROVED);
    await expectNoSignature(
      await forge(documents, { approval, terms: { hashes: undefined } }),
      documents,
      NOT_APPROVED,
    );
    const statement = approval.statement.replace(approved.hash, documents[0].hash);
    const rewritten = await forge(documents, { approval: { ...approval, statement } });
    await expectNoSignature(rewritten, documents, 'made for something else');
  });

  test('does not sign under another subject than the passkey approved', async () => {
    const documents = [newDocument()];
    const approval = await realApproval(documents);
    const rename = (subject) =>
      ok(tenant.admin('POST', `/credentials/${signer.credentialID}/self-signed`, { subject }));
    await rename('CN=Director');
    try {
      await expectNoSignature(await forge(documents, { approval }), documents, 'approved something else');
    } finally {
      await rename(JSON.parse(approval.statement).subjectDN);
    }
  });

  test('does not raise the count', async () => {
    const document = newDocument();
    const twice = [document, document];
    await expectNoSignature(await forge(twice, { approval: await realApproval([document]) }), twice, 'only 1');
  });

  test('does not sign again under a fresh approval id, in shifted slots, or after all is spent', async () => {
    const documents = newDocuments(2);
    const [first, second] = documents.map((document) => [document]);
    const approval = await realApproval(documents);
    await ok(signWith(await forge(documents, { approval }), first));
    await expectNoSignature(await forge(documents, { approval, sadId: randomId() }), first, 'approved something else');
    await expectNoSignature(await forge(documents, { approval, terms: { firstSlot: 2 } }), first, NOT_APPROVED);
    await expectNoSignature(await forge(documents.toReversed(), { approval }), first, NOT_APPROVED);
    await ok(signWith(await forge(documents, { approval }), second));
    await expectNoSignature(await forge(documents, { approval, terms: { count: 9 } }), second, 'used up');
  });

  test('signs once when it is raced', async () => {
    const documents = [newDocument()];
    const sad = await forge(documents, { approval: await realApproval(documents), terms: { count: 9 } });
    const answers = await inParallel(8, () => signWith(sad, documents));
    expect(answers.filter(({ status }) => status === 200)).toHaveLength(1);
  });

  test('does not put another approval id into the audit record', async () => {
    const documents = [newDocument()];
    const sad = await forge(documents, { approval: await realApproval(documents), approvalId: randomId() });
    await expectNoSignature(sad, documents, 'approved something else');
  });

  test("does not move an assertion to another of the owner's credentials", async () => {
    const { credentialID } = await tenant.newCredential(signer.user.userID, { authMode: 'oauth2code', passkey: true });
    const documents = [newDocument()];
    const sad = await forge(documents, { approval: await realApproval(documents), credentialID });
    await expectNoSignature(sad, documents, 'approved something else', credentialID);
  });

  test("cannot touch an assertion's spend record through a credential that has no passkey", async () => {
    const { credentialID } = await tenant.newCredential(signer.user.userID, { authMode: 'oauth2code' });
    const documents = [newDocument()];
    const approval = await realApproval(documents);
    await ok(signWith(await forge(documents, { approval }), documents));
    const sadId = fingerprint(approval.statement);
    const terms = { count: 9, hashes: undefined, endsAt: 1 };
    const sad = await forge(documents, { approval: withoutPasskey, credentialID, sadId, terms });
    await expectNoSignature(sad, documents, 'not backed', credentialID);
  });

  test('does not sign once the assertion has aged, which is before its spend record goes', async () => {
    const documents = newDocuments(2);
    const approval = await realApproval(documents);
    await ok(signWith(await forge(documents, { approval, terms: { endsAt: 1 } }), [documents[0]]));
    const { ttl } = await inService((context) => readItem(context, spendKey(fingerprint(approval.statement))));
    const endsAt = Date.parse(JSON.parse(approval.statement).expires) / 1000;
    expect(ttl).toBeGreaterThan(endsAt);
    moveClock(endsAt - epochSeconds() + 1);
    await expectNoSignature(await forge(documents, { approval }), [documents[1]], 'SAD expired');
  });

  test('does not sign with a passkey that was removed', async () => {
    const device = await registerPasskey(tenant, signer.user.userID);
    const documents = [newDocument()];
    const approval = device.evidence((await realApproval(documents)).statement, tenant.baseUrl);
    await ok(tenant.admin('DELETE', `${passkeysPath(signer.user.userID)}/${device.id}`));
    await expectNoSignature(await forge(documents, { approval }), documents, "the key is not the owner's");
  });

  describe('with an assertion that the OAuth function should have refused', () => {
    const documents = [newDocument()];
    let statement;
    beforeAll(async () => {
      ({ statement } = await realApproval(documents));
    });

    test.each(wrongCeremonies)('does not sign if it was made %s', async (_, changes, words) => {
      const approval = signer.device.evidence(statement, tenant.baseUrl, changes);
      await expectNoSignature(await forge(documents, { approval }), documents, words);
    });

    test("does not sign if another's passkey made it", async () => {
      const stranger = await registerPasskey(tenant, (await tenant.newUser()).userID);
      const approval = stranger.evidence(statement, tenant.baseUrl);
      await expectNoSignature(await forge(documents, { approval }), documents, "the key is not the owner's");
      const relabelled = { ...approval, publicKey: signer.device.pem };
      await expectNoSignature(await forge(documents, { approval: relabelled }), documents, 'does not verify');
    });

    test.each([
      ['names no hashes', { hashes: undefined }, 'approval statement'],
      ['counts more than its hashes', { count: 5 }, 'approval statement'],
      ['names another client', { clientId: 'other' }, 'approved something else'],
      ['names another service', { service: 'https://other.example.com' }, 'approved something else'],
      ['is dated in the future', { time: '2999-01-01T00:00:00Z', expires: '2999-01-02T00:00:00Z' }, 'in the future'],
      ['outlives the settings', { time: '2020-01-01T00:00:00Z', expires: '2999-01-01T00:00:00Z' }, 'SAD expired'],
    ])('does not sign if its statement %s', async (_, changes, words) => {
      const changed = { ...JSON.parse(statement), ...changes };
      const approval = signer.device.evidence(JSON.stringify(changed), changed.service);
      await expectNoSignature(await forge(documents, { approval }), documents, words);
    });

    test('does not sign if it was made at another port of a deployed host', async () => {
      const { settings } = tenant.sandbox.service;
      const changed = { ...JSON.parse(statement), service: 'https://sign.example.com:8443' };
      const sad = await forge(documents, {
        approval: signer.device.evidence(JSON.stringify(changed), changed.service),
      });
      vi.spyOn(settings, 'baseUrl', 'get').mockReturnValue('https://sign.example.com');
      await expectNoSignature(sad, documents, 'approved something else');
    });
  });
});

test('signHash with a passkey waits on three stages: a read, the spend, then KMS beside the audit write', async () => {
  const documents = [newDocument()];
  const sad = await signer.approve(signer.askFor(documents));
  const { calls } = await watchCalls(tenant.sandbox.service, () => ok(signer.sign(sad, documents)));
  const staged = calls.map(({ stage, name }) => `${stage} ${name}`);
  expect(staged.sort()).toEqual(['1 BatchGetItem', '2 UpdateItem', '3 PutItem', '3 Sign']);
});

test('the largest request, with the longest hashes and all the labels allowed, is approved and signed', async () => {
  const large = await newPasskeySigner(tenant, { multisign: limits.hashes });
  const documents = Array.from({ length: limits.hashes }, () => newDocument('sha512'));
  const label = 'x'.repeat(Math.floor((limits.labelBytes - 1) / limits.hashes) - '"",'.length);
  const documentDigests = documents.map(({ hash }) => ({ hash, label }));
  const details = [{ type: 'credential', credentialID: large.credentialID, documentDigests }];
  const form = { response_type: 'code', authorization_details: JSON.stringify(details) };
  const { request_uri } = await ok(tenant.oauth('/oauth2/pushed_authorize', large.client, form));
  const sad = await large.approve({ request_uri });
  const { signatures } = await ok(large.sign(sad, [documents[999]], { signAlgo: OID.sha512WithEcdsa }));
  expect(verifies(large.certificate, documents[999], signatures[0])).toBe(true);
});

test('an invitation expires, also for a page that is already open', async () => {
  const url = await invitationUrl(tenant, (await tenant.newUser()).userID);
  moveClock(86_400 - 60);
  const page = await new FormBrowser().open(url);
  expect(page.status).toBe(200);
  moveClock(61);
  expect((await postRegistration(tenant, page, new Authenticator())).text).toContain('This invitation is not valid');
});

test('the audit trail shows each way in which an admin can get round a passkey', async () => {
  const { user, credentialID, device } = await newPasskeySigner(tenant);
  await ok(tenant.admin('PATCH', `/credentials/${credentialID}`, { passkey: false }));
  const { clientId } = tenant.target.admin;
  expect((await tenant.audit()).filter(({ userID }) => userID === user.userID)).toEqual(
    expect.arrayContaining([
      expect.objectContaining({ event: 'passkey.invited', clientId }),
      expect.objectContaining({ event: 'passkey.registered', target: device.id, description: device.pem }),
    ]),
  );
  const last = (await tenant.audit({ credentialID })).at(-1);
  expect(last).toMatchObject({ event: 'credential.updated', clientId, changed: ['passkey'] });
});
