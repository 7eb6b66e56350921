import type { Context } from '../../../aws/runtime/context.ts';
import { keysOf } from '../../../aws/store/items.ts';
import { readItem } from '../../../aws/store/read.ts';
import { insert } from '../../../aws/store/write.ts';
import { epochSeconds, fingerprint, randomId } from '../../../basics/encoding.ts';
import { invalidParameter, missingParameter, Refusal } from '../../../basics/errors.ts';
import { limits } from '../../../basics/limits.ts';
import { formatFor } from '../../../records/items/approval.ts';
import { type Client, checkGrantType, checkMayRequest, clientKey } from '../../../records/items/client.ts';
import type { CredentialChange } from '../../../records/items/grant.ts';
import {
  checkLabelsFit,
  checkSignatureCount,
  hashCountMismatch,
  type WantedTerms,
} from '../../../signing/approvals/terms.ts';
import { spendAccountToken } from '../clients/account-token.ts';
import { redirectUriFor } from '../clients/redirect-uris.ts';
import { countFiles, type KeptFiles, keepFiles } from './shown-files.ts';

/** The part of a request that asks to sign. With neither an id nor a qualifier, the user picks the credential. */
export interface SigningAsk extends WantedTerms {
  credentialID?: string;
  signatureQualifier?: string;
  /** Whether the credential's `rawScope` must be among the scopes. */
  byRawScope?: boolean;
  description?: string;
  /** Set by the dialect that read the request, which uses it later to word the token response. */
  style?: string;
}

export interface AuthorizationAsk {
  scopes: string[];
  signing?: SigningAsk;
  change?: CredentialChange;
  /** Those that the approval page is to offer, in the order of their terms. */
  files?: Buffer[];
  codeChallenge?: string;
  accountToken?: string;
  lang?: string;
  /** Ask the user to sign in even if this browser has a session. */
  forceSignIn: boolean;
}

/** The part of a request that each dialect words in its own way. */
export type ScopedAsk = Pick<AuthorizationAsk, 'scopes' | 'signing' | 'change' | 'files'>;

/** Where answers may go. Until this is settled, nothing may be redirected. */
export interface ReturnAddress {
  client: Client;
  redirectUri: string;
  redirectUriWasSent: boolean;
  state?: string;
}

/** A request that has been checked. It never changes, so what its pages show is what gets bound. */
export interface AuthorizationRequest
  extends Omit<AuthorizationAsk, 'accountToken' | 'files'>,
    Omit<ReturnAddress, 'client'> {
  clientId: string;
  clientEpoch: string;
  account?: string;
  files?: KeptFiles;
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
  formatFor(signing, change),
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
  { accountToken, files = [], ...ask }: AuthorizationAsk,
  { pushed }: { pushed: boolean },
) {
  checkMayUseCodeFlow(client, ask.signing !== undefined, ask.change);
  if (client.public && !ask.codeChallenge) throw missingParameter('code_challenge');
  if (ask.signing) checkSigningAsk(ask.signing);
  if (files.length > 0) {
    if (!pushed || client.public)
      throw invalidParameter('document', 'it needs a pushed request of a client that is not public');
    await countFiles(context, client, files);
  }

  const { pushedRequest, approval } = context.settings.lifetimes;
  const openBy = pushed ? epochSeconds() + pushedRequest : undefined;
  const expiresAt = (openBy ?? epochSeconds()) + approval;
  const handle = randomId(24);
  const request: AuthorizationRequest = {
    ...ask,
    ...address,
    clientId: client.clientId,
    clientEpoch: client.epoch,
    files: files.length > 0 ? await keepFiles(context, handle, files, expiresAt) : undefined,
    // Last of the checks, so that a request that is refused does not use the token up.
    account: await spendAccountToken(context, client, accountToken),
    openBy,
    expiresAt,
  };
  await insert(context, requestKey(fingerprint(handle)), request);
  return { handle, request };
}

function checkSigningAsk({ count, hashes, labels, documentTerms }: SigningAsk): void {
  if (count !== undefined) checkSignatureCount(count);
  if (count !== undefined && hashes && hashes.length !== count) throw hashCountMismatch(hashes.length, count);
  checkLabelsFit(labels, 'authorization_details');
  if (documentTerms && Buffer.byteLength(JSON.stringify([hashes, labels]) + documentTerms.join()) > limits.termsBytes) {
    const cause = `the hashes, labels and terms may take ${limits.termsBytes} bytes together`;
    throw invalidParameter('authorization_details', cause);
  }
}
