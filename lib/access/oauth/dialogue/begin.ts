import type { Context } from '../../../aws/runtime/context.ts';
import { fingerprint } from '../../../basics/encoding.ts';
import { isRefusal } from '../../../basics/errors.ts';
import { needsWaking } from '../../../records/items/credential-key.ts';
import { readSession } from '../../sign-in/session.ts';
import {
  type AuthorizationAsk,
  type AuthorizationRequest,
  type ReturnAddress,
  storeRequest,
} from '../requests/authorization-request.ts';
import { type Interaction, openPushedRequest } from '../requests/interaction.ts';
import { type Offer, offersFor } from './offer.ts';
import { approvalStep, orRefusal, returnStep, type Step, signInStep, stepAfterSignIn, withOffers } from './steps.ts';
import { findWayBack } from './way-back.ts';

export interface BrowserCookies {
  browser: string;
  session?: string;
}

/** `readAsk` runs here because what it refuses must go back to the client, like any other error. */
export async function beginAuthorization(
  context: Context,
  address: ReturnAddress,
  readAsk: () => AuthorizationAsk,
  cookies: BrowserCookies,
): Promise<Step> {
  const stored = await orRefusal((async () => storeRequest(context, address, readAsk(), { pushed: false }))());
  if (isRefusal(stored)) return returnStep(address, { refusal: stored });
  const { handle, request } = stored;
  const browser = fingerprint(cookies.browser);
  return firstStep(context, { requestId: fingerprint(handle), request, client: address.client, browser }, cookies);
}

export async function beginPushedAuthorization(
  context: Context,
  clientId: string,
  handle: string,
  cookies: BrowserCookies,
): Promise<Step> {
  try {
    return await firstStep(context, await openPushedRequest(context, clientId, handle, cookies.browser), cookies);
  } catch (error) {
    const browser = fingerprint(cookies.browser);
    const isOwnBrowser = ({ openBy, openedBy = browser }: AuthorizationRequest) =>
      Boolean(openBy) && openedBy === browser;
    return findWayBack(context, error, { requestId: fingerprint(handle), clientId, isOwnBrowser });
  }
}

/** A session skips the sign-in only where an approval page follows. So the user always sees which client is asking. */
async function firstStep(context: Context, interaction: Interaction, cookies: BrowserCookies): Promise<Step> {
  const { signing: ask, forceSignIn, scopes } = interaction.request;
  const signedIn = ask && !forceSignIn ? await readSession(context, cookies.session) : undefined;
  if (!ask || !signedIn) return signInStep(context, interaction);
  const offers = await orRefusal(offersFor(context, signedIn.user, ask, scopes));
  if (!isRefusal(offers)) {
    const show = (awake: Offer[]) => approvalStep(context, interaction, signedIn, { ask, offers: awake });
    return offers.some(({ credential }) => needsWaking(credential))
      ? withOffers(context, interaction, signedIn, ask, show)
      : show(offers);
  }
  // The session may be that of somebody else who uses this browser.
  if (offers.reason === 'credential_unknown') return signInStep(context, { ...interaction, switchingUser: true });
  return stepAfterSignIn(context, interaction, signedIn);
}
