import type { Context } from '../../../aws/runtime/context.ts';
import { isRefusal, Refusal } from '../../../basics/errors.ts';
import { audited } from '../../../records/audit/record.ts';
import { consentName } from '../../../records/items/consent.ts';
import { stillSignedIn } from '../../sign-in/session.ts';
import { issueCode } from '../grants/code.ts';
import type { Interaction, Ticket } from '../requests/interaction.ts';
import { consentFingerprint, consentFor } from './consent.ts';
import { orRefusal, returnStep, type Step, signInStep, stepAfterSignIn } from './steps.ts';

/** The user pressed Approve on a consent page. It counts only for what that page showed. */
export async function giveConsent(
  context: Context,
  interaction: Interaction,
  shown: NonNullable<Ticket['consent']>,
): Promise<Step> {
  const signedIn = await stillSignedIn(context, shown.signIn);
  if (!signedIn) return signInStep(context, interaction);
  const consent = await orRefusal(consentFor(context, interaction, signedIn.user));
  if (!consent || isRefusal(consent) || consentFingerprint(consent) !== shown.offer) {
    return stepAfterSignIn(context, interaction, signedIn, new Refusal('conflict', 'The page was out of date'));
  }
  const { purpose: operation, credentials } = consent;
  const { clientId, account } = interaction.request;
  const target = credentials.map(({ credentialID }) => credentialID).join(' ') || undefined;
  const entry = { event: 'consented', operation, clientId, userID: signedIn.user.userID, account, target } as const;
  const consented = credentials.map(consentName);
  const code = await audited(context, entry, () => issueCode(context, interaction, signedIn, { consented }));
  return returnStep(interaction.request, { code });
}
