import type { Context } from '../../../aws/runtime/context.ts';
import { ttlAfter } from '../../../aws/store/items.ts';
import { readItem, readSnapshot } from '../../../aws/store/read.ts';
import { insert, update } from '../../../aws/store/write.ts';
import { epochSeconds, fingerprint, randomId } from '../../../basics/encoding.ts';
import { Refusal } from '../../../basics/errors.ts';
import { audited } from '../../../records/audit/record.ts';
import { approvalKey, type NewApproval } from '../../../records/items/approval.ts';
import { type Client, checkGrantType, clientAt, earnedBy } from '../../../records/items/client.ts';
import { needsConsent } from '../../../records/items/consent.ts';
import { credentialKey } from '../../../records/items/credential.ts';
import { type CodeBinding, type Grant, grantKey, type PendingApproval } from '../../../records/items/grant.ts';
import { holderFor } from '../../../records/items/holder.ts';
import { itemsBehind, providerOf, whySignInEnded } from '../../../records/items/sign-in.ts';
import { grantExpiry, type IssuedTokens, issueAccessToken, mintRefreshToken } from '../../../records/tokens/issue.ts';
import { honours } from '../../../signing/approvals/check.ts';
import { approvalEntry, type IssuedSad, issueSad, mintSad } from '../../../signing/approvals/issue.ts';
import type { SignedIn } from '../../sign-in/session.ts';
import { isRegistered } from '../clients/redirect-uris.ts';
import { checkMayUseCodeFlow } from '../requests/authorization-request.ts';
import type { Interaction } from '../requests/interaction.ts';
import { markAnswered } from '../requests/one-answer.ts';
import { endForReuse } from './reuse.ts';

/** Answers the request with a code. The grant is stored under the code's fingerprint. */
export async function issueCode(
  context: Context,
  interaction: Interaction,
  { user, signIn }: SignedIn,
  { pending, consented = [] }: Pick<Grant, 'pending' | 'consented'> = {},
): Promise<string> {
  const { scopes, account, redirectUri, redirectUriWasSent, codeChallenge, signing, change } = interaction.request;
  const code = randomId(32);
  const expiresAt = epochSeconds() + context.settings.lifetimes.authorizationCode;
  const grant: Grant = {
    ...holderFor(interaction.client, user, scopes),
    grantId: fingerprint(code),
    ...signIn,
    provider: providerOf(signIn),
    account,
    code: { redirectUri, redirectUriWasSent, codeChallenge, expiresAt },
    pending,
    change,
    consented: !pending && !change && needsConsent(interaction.client, user.userID) ? consented : undefined,
    expiresAt,
  };
  // Nobody learns the code unless the mark succeeds, and if the grant cannot be stored the request stays open.
  const answer = () =>
    insert(context, grantKey(grant.grantId), grant).then(() => markAnswered(context, interaction, { code }));
  if (pending)
    await audited(
      context,
      approvalEntry(pending.activation, {
        description: signing?.description,
        certificateSerial: pending.certificateSerial,
      }),
      answer,
    );
  else await answer();
  return code;
}

export interface Redemption {
  code: string;
  redirectUri?: string;
  codeVerifier?: string;
}

export interface RedeemedTokens extends IssuedTokens {
  /** Set when the access token is a SAD. */
  approved?: PendingApproval;
}

/** A code works once. One that comes back has leaked, so whatever it yielded is ended (RFC 6749, 4.1.2). */
export async function redeemCode(context: Context, client: Client, redemption: Redemption): Promise<RedeemedTokens> {
  checkGrantType(client, 'authorization_code');
  const grant = await readItem(context, grantKey(fingerprint(redemption.code)));
  if (!grant?.code || grant.clientId !== client.clientId || !clientAt(client, grant.clientEpoch)) throw invalidCode();
  checkBinding(grant.code, redemption);
  if (grant.redeemedBy) return endReusedGrant(context, grant);
  checkMayUseCodeFlow(client, grant.pending !== undefined, grant.change);
  if (grant.code.expiresAt <= epochSeconds()) throw invalidCode();
  if (!isRegistered(client, grant.code.redirectUri)) throw invalidCode();
  await checkStillStands(context, grant);

  // The code is spent last: if anything before that fails, it still works.
  const { tokens, refresh } = await tokensFor(context, client, earnedBy(client, grant));
  const { sad, sadExtended } = context.settings.lifetimes;
  const expiresAt =
    grant.pending || grant.change
      ? epochSeconds() + sad + sadExtended
      : grantExpiry(context, client.accessTokenValidity);
  const { approvalId, credentialID } = grant.pending?.activation ?? {};
  const redeemed = await update(context, grantKey(grant.grantId), {
    set: [
      '#redeemedBy = :id',
      ...(client.oldEpoch ? ['#clientEpoch = :oldEpoch'] : []),
      '#expiresAt = :expiresAt',
      '#ttl = :ttl',
      ...(approvalId ? ['#approved = :approved'] : []),
      ...(refresh ? ['#refresh = :refresh'] : []),
    ],
    remove: ['#pending'],
    condition: 'attribute_exists(#pk) AND (attribute_not_exists(#redeemedBy) OR #redeemedBy = :id)',
    values: {
      id: randomId(9),
      expiresAt,
      ttl: ttlAfter(expiresAt),
      refresh,
      oldEpoch: client.oldEpoch,
      approved: { approvalId, credentialID },
    },
  });
  return redeemed ? tokens : endReusedGrant(context, grant);
}

/** A code yields no token that would be refused at its first use. */
async function checkStillStands(context: Context, grant: Grant): Promise<void> {
  const approval = grant.pending?.activation;
  const key = approval && credentialKey(approval.credentialID);
  const snapshot = await readSnapshot(context, [...itemsBehind(grant), key]);
  if (whySignInEnded(context.settings, snapshot, grant)) throw invalidCode();
  if (approval && !honours(snapshot.get(key), approval)) {
    throw invalidCode('The credential has changed since the approval, or cannot sign');
  }
}

async function tokensFor(context: Context, client: Client, grant: Grant) {
  const { pending, grantId, provider, scopes, clientEpoch } = grant;
  if (pending) {
    const { sad, expiresIn } = await sadFor(context, { ...pending.activation, grantId, provider, clientEpoch });
    return { tokens: { accessToken: sad, expiresIn, scopes, approved: pending } };
  }
  if (grant.change) return { tokens: await issueAccessToken(context, grant, context.settings.lifetimes.sad) };
  const tokens = await issueAccessToken(context, grant, client.accessTokenValidity);
  if (!client.authorizedGrantTypes.includes('refresh_token')) return { tokens };
  const exp = epochSeconds() + context.settings.lifetimes.refreshToken;
  const { refreshToken, refresh } = await mintRefreshToken(context, grant, exp);
  return { tokens: { ...tokens, refreshToken }, refresh };
}

/** An attempt that failed before it spent the code may have left the approval, with a SAD that nobody received. */
async function sadFor(context: Context, approved: NewApproval): Promise<IssuedSad> {
  const key = approvalKey(approved.approvalId);
  const leftOver = await readItem(context, key);
  if (!leftOver) return issueSad(context, approved);
  const { current, ...issued } = await mintSad(context, approved, leftOver.terms.endsAt);
  const swapped = await update(context, key, {
    set: ['#current = :current'],
    condition: '#grantId = :grantId',
    values: { current, grantId: approved.grantId },
  });
  if (swapped) return issued;
  throw invalidCode();
}

function checkBinding(binding: CodeBinding, { redirectUri, codeVerifier }: Redemption): void {
  if (redirectUri === undefined ? binding.redirectUriWasSent : redirectUri !== binding.redirectUri) {
    throw invalidCode('redirect_uri parameter does not match redirect_uri parameter of authorization request');
  }
  if (binding.codeChallenge === undefined) {
    // Otherwise an attacker could strip the challenge from a request (RFC 9700, 4.8.2).
    if (codeVerifier !== undefined) throw invalidCode('code_verifier was sent, but no code_challenge was');
  } else if (codeVerifier === undefined || fingerprint(codeVerifier) !== binding.codeChallenge) {
    throw invalidCode('code_verifier is missing or does not match the code_challenge');
  }
}

async function endReusedGrant(context: Context, grant: Grant): Promise<never> {
  await endForReuse(context, grant, 'code');
  throw invalidCode();
}

function invalidCode(message = 'Authorization code is invalid or expired'): Refusal {
  return new Refusal('invalid_grant', message);
}
