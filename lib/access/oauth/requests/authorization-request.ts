import type { Context } from '../../../aws/runtime/context.ts';
import { keysOf } from '../../../aws/store/items.ts';
import { readItem } from '../../../aws/store/read.ts';
import { insert } from '../../../aws/store/write.ts';
import { epochSeconds, fingerprint, randomId } from '../../../basics/encoding.ts';
import { invalidParameter, missingParameter, Refusal } from '../../../basics/errors.ts';
import { limits } from '../../../basics/limits.ts';
import { type Client, checkGrantType, checkMayRequest, clientKey } from '../../../records/items/client.ts';
import type { CredentialChange } from '../../../records/items/grant.ts';
import { checkSignatureCount, hashCountMismatch, type WantedTerms } from '../../../signing/approvals/terms.ts';
import { spendAccountToken } from '../clients/account-token.ts';
import { redirectUriFor } from '../clients/redirect-uris.ts';

/** The part of a request that asks to sign. With neither an id nor a qualifier, the user picks the credential. */
export interface SigningAsk extends WantedTerms {
  credentialID?: string;
  signatureQualifier?: string;
  /** Whether the credential's `rawScope` must be among the scopes. */
  byRawScope?: boolean;
  /** One for each hash; empty where the client gave none. */
  labels?: string[];
  description?: string;
  /** Set by the dialect that read the request, which uses it later to word the token response. */
  style?: string;
}

export interface AuthorizationAsk {
  scopes: string[];
  signing?: SigningAsk;
  change?: CredentialChange;
  codeChallenge?: string;
  accountToken?: string;
  lang?: string;
  /** Ask the user to sign in even if this browser has a session. */
  forceSignIn: boolean;
}

/** The part of a request that each dialect words in its own way. */
export type ScopedAsk = Pick<AuthorizationAsk, 'scopes' | 'signing' | 'change'>;

/** Where answers may go. Until this is settled, nothing may be redirected. */
export interface ReturnAddress {
  client: Client;
  redirectUri: string;
  redirectUriWasSent: boolean;
  state?: string;
}

/** A request that has been checked. It never changes, so what its pages show is what gets bound. */
export interface AuthorizationRequest extends Omit<AuthorizationAsk, 'accountToken'>, Omit<ReturnAddress, 'client'> {
  clientId: string;
  clientEpoch: string;
  account?: string;
  /** The fingerprint of the cookie of the browser that opened a pushed request. */
  openedBy?: string;
  /** The id of the write that approved or denied it. */
  answeredBy?: string;
  /** That answer, encrypted, for the second half of a double click. */
  answer?: string;
  /** Set on a pushed request, which must be opened by then. */
  openBy?: number;
  expiresAt: number;
}

export const requestKey = keysOf<AuthorizationRequest>('grants', 'request', ({ signing, change }) =>
  signing?.hashTypes || change ? 2 : 1,
);

export async function readEnabledClient(context: Context, clientId: string): Promise<Client> {
  const client = await readItem(context, clientKey(clientId));
  if (client?.status === 'enabled') return client;
  throw new Refusal('invalid_client', 'Invalid parameter client_id: no such client is enabled');
}

export function returnAddress(client: Client, redirectUri: string | undefined, state?: string): ReturnAddress {
  return {
    client,
    redirectUri: redirectUriFor(client, redirectUri),
    redirectUriWasSent: redirectUri !== undefined,
    state,
  };
}

/** Checked again at each step, so that what an admin takes from a client is gone from its open requests too. */
export function checkMayUseCodeFlow(client: Client, toSign: boolean, change?: CredentialChange): void {
  checkGrantType(client, 'authorization_code');
  checkMayRequest(client, change?.scope ?? (toSign ? 'credential' : 'service'));
}

/** Checks what can be checked before the user is known, and stores the request under the fingerprint of `handle`. */
export async function storeRequest(
  context: Context,
  { client, ...address }: ReturnAddress,
  { accountToken, ...ask }: AuthorizationAsk,
  { pushed }: { pushed: boolean },
) {
  checkMayUseCodeFlow(client, ask.signing !== undefined, ask.change);
  if (client.public && !ask.codeChallenge) throw missingParameter('code_challenge');
  if (ask.signing) checkSigningAsk(ask.signing);

  const { pushedRequest, approval } = context.settings.lifetimes;
  const openBy = pushed ? epochSeconds() + pushedRequest : undefined;
  const request: AuthorizationRequest = {
    ...ask,
    ...address,
    clientId: client.clientId,
    clientEpoch: client.epoch,
    // Last of the checks, so that a request that is refused does not use the token up.
    account: await spendAccountToken(context, client, accountToken),
    openBy,
    expiresAt: (openBy ?? epochSeconds()) + approval,
  };
  const handle = randomId(24);
  await insert(context, requestKey(fingerprint(handle)), request);
  return { handle, request };
}

function checkSigningAsk({ count, hashes, labels }: SigningAsk): void {
  if (count !== undefined) checkSignatureCount(count);
  if (count !== undefined && hashes && hashes.length !== count) throw hashCountMismatch(hashes.length, count);
  if (labels && Buffer.byteLength(JSON.stringify(labels)) > limits.labelBytes) {
    throw invalidParameter('authorization_details', `the labels may take ${limits.labelBytes} bytes together`);
  }
}
