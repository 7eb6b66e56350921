import { randomBytes } from 'node:crypto';
import { expect } from 'vitest';
import { newDocuments } from '../support/documents.ts';
import { ok } from '../support/http.ts';
import { newOAuthApp } from '../support/oauth-app.ts';
import { detailsOf, documentLinks, pageFor, shown } from '../support/show.ts';
import { approveAndSign, fileOf, fromBase64, poll, signDocBody } from '../support/sign-doc.ts';
import { REDIRECT_URI, type Signer, type Tenant } from '../support/tenant.ts';
import { verifyWithJose } from '../tools/format-verifiers.ts';
import type { Outcome, Scenarios } from './scenarios.ts';

const JADES = { signature_format: 'J' };
const LATER = { operationMode: 'A' };

type RecordCheck = (outcome: Outcome, credentialID: string, event: string) => Promise<void>;

/** In mode A, which makes every call that a synchronous request does, and one more. */
export async function documentScenarios(tenant: Tenant, expectRecorded: RecordCheck): Promise<Scenarios> {
  const owner: Signer = await tenant.newSigner();
  const { token } = owner;
  const files = newDocuments(1);
  const expectSigned = async ({ DocumentWithSignature: [jws] }) =>
    expect(await verifyWithJose(fromBase64(jws))).toEqual([files[0].content]);
  const app = await newOAuthApp(tenant);
  const twoParts = fileOf(randomBytes(360_000));
  const [link] = documentLinks(await pageFor(app, [shown(twoParts)]));
  const expectOffered = async (url: string) =>
    expect((await app.browser.open(url)).bytes.equals(twoParts.content)).toBe(true);

  return {
    async signDoc() {
      const { credentialID } = await tenant.newCredential(owner.user.userID);
      const SAD = await owner.sadFor(files, { credentialID });
      const json = { ...signDocBody(owner, files, JADES), credentialID, SAD };
      return {
        request: ['/csc/v2/signatures/signDoc', { token, json: { ...json, ...LATER } }],
        async check(outcome) {
          const { answer, label, inDoubt } = outcome;
          await expectRecorded(outcome, credentialID, 'signed');
          const succeeded = answer?.status === 200;
          if (succeeded) await expectSigned(await ok(poll(owner, answer.body.responseID)));
          const crashedAfterSpend = !answer && ['Sign', 'PutItem audit', 'PutItem result'].includes(label);
          const again = await owner.csc('signatures/signDoc', json);
          if (succeeded || crashedAfterSpend || (label === 'UpdateItem spend' && inDoubt))
            expect(again.status).toBe(400);
          else await expectSigned(await ok(again));
        },
      };
    },
    async pushDocument() {
      const { clientId, clientSecret } = app.client;
      const form = { response_type: 'code', redirect_uri: REDIRECT_URI, ...detailsOf(app, [shown(twoParts)]) };
      return {
        request: ['/oauth2/pushed_authorize', { basic: [clientId, clientSecret], form }],
        async check({ answer }) {
          const { request_uri } = answer?.status === 201 ? answer.body : await ok(app.push(form));
          await expectOffered(documentLinks(await app.browser.signIn(app.url({ request_uri }), app.user))[0]);
        },
      };
    },
    async showDocument() {
      const cookie = [...app.browser.cookies].map((pair) => pair.join('=')).join('; ');
      return {
        request: [link.slice(tenant.baseUrl.length), { headers: { cookie } }],
        async check({ answer }) {
          if (answer?.status === 200) expect(answer.bytes.equals(twoParts.content)).toBe(true);
          else await expectOffered(link);
        },
      };
    },
    async signPolling() {
      const { responseID: requestID } = await approveAndSign(owner, files, JADES, LATER);
      return {
        request: ['/csc/v2/signatures/signPolling', { token, json: { requestID } }],
        async check({ answer }) {
          if (answer?.status === 200) await expectSigned(answer.body);
          await expectSigned(await ok(poll(owner, requestID)));
        },
      };
    },
  };
}
