import { expect } from 'vitest';
import { newDocuments } from '../support/documents.ts';
import { ok } from '../support/http.ts';
import { approveAndSign, fromBase64, poll, signDocBody } from '../support/sign-doc.ts';
import type { Signer, Tenant } from '../support/tenant.ts';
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
