import * as oauth from 'oauth4webapi';
import type { Context } from '../../aws/runtime/context.ts';
import { unsealStored } from '../../aws/secrets/sealing.ts';
import { isFirstUse } from '../../aws/store/once.ts';
import { readItem } from '../../aws/store/read.ts';
import { epochSeconds, fingerprint, randomId } from '../../basics/encoding.ts';
import { Refusal } from '../../basics/errors.ts';
import {
  isAllowedProviderUrl,
  type Provider,
  providerKey,
  providerRedirectUri,
  providerSecretPlace,
} from '../../records/items/provider.ts';
import { providerMethod } from '../../records/items/sign-in.ts';
import { writeToken } from '../../records/tokens/claims.ts';
import type { FormTicket } from './form-ticket.ts';
import { type Claims, describesUser, namesUser, scopeFor, userFor, withUserInfo } from './provider-claims.ts';
import { callOptions, describeFailure, discover } from './provider-metadata.ts';
import { signedInAs } from './session.ts';

const CLOCK_TOLERANCE_SECONDS = 30;

/** A form's ticket travels to the provider and back as the `state`, under the use `provider`. */
interface ProviderTicket extends FormTicket {
  provider?: {
    id: string;
    codeVerifier: string;
    /** Set when the person must prove anew who they are. It is the time at which they were sent to do so. */
    notBefore?: number;
  };
}

export interface SignInWishes {
  /** The application demands a fresh sign-in, so the provider's answer is checked for that. */
  forceSignIn: boolean;
  /** The person wants another account, so the provider must not hand back the one that it remembers. */
  switchingUser?: boolean;
}

/** The URL at the provider where the browser signs in. */
export async function startProviderSignIn(
  context: Context,
  id: string,
  from: FormTicket,
  { forceSignIn, switchingUser }: SignInWishes,
): Promise<string> {
  const provider = await readProvider(context, id);
  const url = await askProvider(context, provider, async () => {
    const endpoint = new URL((await discover(context, provider)).authorization_endpoint ?? '');
    if (isAllowedProviderUrl(context.settings, endpoint)) return endpoint;
    throw new Error('Its authorization endpoint is not https');
  });
  const codeVerifier = randomId(32);
  const notBefore = forceSignIn ? epochSeconds() : undefined;
  const ticket: ProviderTicket = { ...from, use: 'provider', provider: { id, codeVerifier, notBefore } };
  const parameters = {
    response_type: 'code',
    client_id: provider.clientId,
    redirect_uri: providerRedirectUri(context.settings, id),
    scope: scopeFor(provider),
    state: await writeToken(context, ticket),
    nonce: ticket.nonce,
    code_challenge: fingerprint(codeVerifier),
    code_challenge_method: 'S256',
    ...((forceSignIn || switchingUser) && { prompt: 'login' }),
    ...(forceSignIn && { max_age: '0' }),
  };
  for (const [name, value] of Object.entries(parameters)) url.searchParams.set(name, value);
  return url.href;
}

export async function finishProviderSignIn(
  context: Context,
  id: string,
  ticket: ProviderTicket,
  callback: URLSearchParams,
  findUser = userFor,
) {
  if (ticket.provider?.id !== id) throw providerFailed('the answer came from another provider than was asked');
  const { codeVerifier, notBefore } = ticket.provider;
  const provider = await readProvider(context, id);
  if (!(await isFirstUse(context, ['provider state', ticket.nonce], ticket.exp))) {
    throw providerFailed('its answer was used before');
  }
  const secret = (await unsealStored(context, providerSecretPlace(id), provider.clientSecret)).toString();
  const claims = await askProvider(context, provider, () =>
    redeem(context, provider, { callback, secret, codeVerifier, nonce: ticket.nonce, notBefore }),
  );
  return signedInAs(await findUser(context, provider, claims), providerMethod(id), provider.epoch);
}

async function redeem(
  context: Context,
  provider: Provider,
  sent: { callback: URLSearchParams; secret: string; codeVerifier: string; nonce: string; notBefore?: number },
): Promise<Claims> {
  const server = await discover(context, provider);
  const client = { client_id: provider.clientId };
  const options = callOptions(context);
  const methods = provider.tokenEndpointAuthMethod
    ? [provider.tokenEndpointAuthMethod]
    : server.token_endpoint_auth_methods_supported;
  const takesBasic = methods?.includes('client_secret_basic') ?? true;
  const response = await oauth.authorizationCodeGrantRequest(
    server,
    client,
    takesBasic ? basicAuthentication(sent.secret) : oauth.ClientSecretPost(sent.secret),
    // The state is the sealed ticket, which has been opened and matched to this browser already.
    oauth.validateAuthResponse(server, client, sent.callback, oauth.skipStateCheck),
    providerRedirectUri(context.settings, provider.id),
    sent.codeVerifier,
    options,
  );
  const expected = { expectedNonce: sent.nonce, requireIdToken: true };
  const tokens = await oauth.processAuthorizationCodeResponse(server, client, response, expected);
  await oauth.validateApplicationLevelSignature(server, response, options);
  const claims = oauth.getValidatedIdTokenClaims(tokens);
  if (!claims) throw new Error('It sent no ID token');
  if (sent.notBefore !== undefined && (claims.auth_time ?? 0) < sent.notBefore - CLOCK_TOLERANCE_SECONDS) {
    throw new Error('A fresh sign-in was asked for, but the "auth_time" of its ID token is missing or earlier');
  }
  const isNamed = namesUser(provider, claims);
  if ((isNamed && describesUser(provider, claims)) || !server.userinfo_endpoint) return claims;
  const answer = await oauth.userInfoRequest(server, client, tokens.access_token, options);
  const userInfo = await oauth.processUserInfoResponse(server, client, claims.sub, answer);
  return isNamed ? withUserInfo(provider, claims, userInfo) : userInfo;
}

/** The library also escapes `-`, `_` and `.`, which providers that do not decode Basic credentials then refuse. */
function basicAuthentication(secret: string): oauth.ClientAuth {
  return (_server, { client_id }, _body, headers) => {
    const credentials = `${encodeURIComponent(client_id)}:${encodeURIComponent(secret)}`;
    headers.set('authorization', `Basic ${Buffer.from(credentials).toString('base64')}`);
  };
}

async function readProvider(context: Context, id: string): Promise<Provider> {
  const provider = await readItem(context, providerKey(id));
  if (provider?.status === 'enabled') return provider;
  throw providerFailed('no such provider is enabled');
}

async function askProvider<Result>(context: Context, { id }: Provider, call: () => Promise<Result>): Promise<Result> {
  try {
    return await call();
  } catch (error) {
    const cause = describeFailure(error);
    context.log({ level: 'warn', message: 'Sign-in at a provider failed', requestId: context.requestId, id, cause });
    throw providerFailed(cause);
  }
}

function providerFailed(cause: string): Refusal {
  return new Refusal('provider_failed', `Sign-in at the identity provider failed: ${cause}`);
}
