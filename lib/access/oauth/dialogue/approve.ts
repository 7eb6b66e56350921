import type { Context } from '../../../aws/runtime/context.ts';
import { randomId } from '../../../basics/encoding.ts';
import { isRefusal, Refusal } from '../../../basics/errors.ts';
import { auditingRefusals } from '../../../records/audit/record.ts';
import type { Proof } from '../../../records/items/approval.ts';
import { keyOnDemandOf } from '../../../records/items/credential-key.ts';
import { holderFor } from '../../../records/items/holder.ts';
import type { User } from '../../../records/items/user.ts';
import { approvalIdOf, passkeyProof } from '../../../signing/approvals/passkey-evidence.ts';
import { rememberQualifier } from '../../../signing/approvals/qualifier-choice.ts';
import { checkFactors } from '../../../signing/factor-checks/factors.ts';
import { recordPasskeyUse } from '../../../signing/passkeys/last-use.ts';
import { stillSignedIn } from '../../sign-in/session.ts';
import { issueCode } from '../grants/code.ts';
import type { Interaction, Ticket } from '../requests/interaction.ts';
import type { FormAnswer } from './answer.ts';
import { type Offer, offerFingerprint, pickAmong } from './offer.ts';
import { sendPageCode } from './page-code.ts';
import { approvalStep, orRefusal, returnStep, type Step, signInStep, withOffers } from './steps.ts';
import { writeStatement } from './write-statement.ts';

/** The user pressed Approve, or asked for an online code. */
export async function approve(
  context: Context,
  interaction: Interaction,
  ticket: Ticket,
  shown: NonNullable<Ticket['approval']>,
  answer: FormAnswer,
): Promise<Step> {
  const { request, client } = interaction;
  const ask = request.signing;
  const signedIn = await stillSignedIn(context, shown.signIn);
  if (!ask || !signedIn) return signInStep(context, interaction);
  const { user } = signedIn;

  return withOffers(context, interaction, signedIn, ask, async (offers) => {
    const picked = pickAmong(offers, answer.credentialID);
    const askAgain = (problem?: Refusal) => approvalStep(context, interaction, signedIn, { ask, offers, problem });
    if (offerFingerprint(offers) !== shown.offer) return askAgain(new Refusal('conflict', 'The page was out of date'));
    if (!picked) return askAgain();
    if (answer.sendCode)
      return askAgain(
        await sendPageCode(context, picked.credential, user, { isAskedFor: true, clientId: client.clientId }),
      );
    const { credentialID, policyEpoch } = picked.credential;
    if (ask.signatureQualifier) await rememberQualifier(context, client, credentialID, ask.signatureQualifier);
    const attempt = { operation: 'approve', clientId: client.clientId, userID: user.userID, credentialID };
    const proof = await orRefusal(
      auditingRefusals(context, attempt, () => checkProof(context, { interaction, ticket, user, picked }, answer)),
    );
    if (isRefusal(proof)) return askAgain(proof);

    const approval = {
      ...holderFor(client, user, request.scopes),
      userID: user.userID,
      account: request.account,
      approvalId: proof.method === 'passkey' ? approvalIdOf(proof) : randomId(),
      credentialID,
      policyEpoch,
      keyArn: keyOnDemandOf(picked.credential),
      terms: picked.terms,
      approval: proof,
      signatureQualifier: ask.signatureQualifier,
    };
    const pending = {
      activation: approval,
      certificateSerial: picked.credential.chain?.serialNumber,
      style: ask.style,
    };
    return returnStep(request, { code: await issueCode(context, interaction, signedIn, { pending }) });
  });
}

interface Decision {
  interaction: Interaction;
  ticket: Ticket;
  user: User;
  picked: Offer;
}

/** The passkey comes first: it costs nothing to check, while a right OTP is used up. */
async function checkProof(context: Context, decision: Decision, answer: FormAnswer): Promise<Proof> {
  const { interaction, ticket, user, picked } = decision;
  const { settings } = context;
  const byPasskey = picked.credential.passkey
    ? passkeyProof(settings, user, writeStatement(settings, interaction, ticket, picked), answer.passkeyResponse)
    : undefined;
  const factors = await checkFactors(context, { credential: picked.credential, user }, answer);
  if (byPasskey) await recordPasskeyUse(context, user, byPasskey.publicKey);
  return byPasskey ?? { method: 'oauth2code', factors, signIn: ticket.approval?.signIn.method ?? '' };
}
