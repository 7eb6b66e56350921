import * as oauth from 'oauth4webapi';
import { expect } from 'vitest';
import { newDocuments } from './documents.ts';
import type { OAuthApp } from './oauth-app.ts';
import { REDIRECT_URI } from './tenant.ts';

const options = { [oauth.allowInsecureRequests]: true };

/** Takes oauth4webapi through every endpoint, with no check turned off but HTTPS. */
export async function runStandardClient(
  baseUrl: string,
  app: OAuthApp,
  {
    clientId = app.client.clientId,
    authentication = oauth.ClientSecretBasic(app.client.clientSecret),
    algorithm = 'oidc' as 'oidc' | 'oauth2',
  } = {},
) {
  const issuer = new URL(baseUrl);
  const discovery = await oauth.discoveryRequest(issuer, { ...options, algorithm });
  const server = await oauth.processDiscoveryResponse(issuer, discovery);
  const client = { client_id: clientId };
  const caller = [server, client, authentication] as const;

  async function authorize(query: Record<string, string>) {
    const verifier = oauth.generateRandomCodeVerifier();
    const state = oauth.generateRandomState();
    const code_challenge = await oauth.calculatePKCECodeChallenge(verifier);
    const usual = { response_type: 'code', redirect_uri: REDIRECT_URI, code_challenge_method: 'S256' };
    const pushed = await oauth.pushedAuthorizationRequest(
      ...caller,
      { ...usual, code_challenge, state, ...query },
      options,
    );
    const { request_uri } = await oauth.processPushedAuthorizationResponse(server, client, pushed);
    const answer = await app.approve(
      `${server.authorization_endpoint}?${new URLSearchParams({ ...client, request_uri })}`,
    );
    const callback = oauth.validateAuthResponse(server, client, new URLSearchParams(answer), state);
    const response = await oauth.authorizationCodeGrantRequest(...caller, callback, REDIRECT_URI, verifier, options);
    return oauth.processAuthorizationCodeResponse(server, client, response);
  }
  const introspect = async (token: string) =>
    oauth.processIntrospectionResponse(server, client, await oauth.introspectionRequest(...caller, token, options));

  const first = await authorize({ scope: 'service' });
  const refreshed = await oauth.refreshTokenGrantRequest(...caller, first.refresh_token ?? '', options);
  const { access_token, refresh_token = '' } = await oauth.processRefreshTokenResponse(server, client, refreshed);
  expect(refresh_token).not.toBe(first.refresh_token);
  const facts = { active: true, iss: baseUrl, sub: app.user.userID, ...client };
  expect(await introspect(access_token)).toMatchObject({ ...facts, scope: 'service' });

  const documents = newDocuments(2);
  const { access_token: sad } = await authorize(app.details(documents));
  expect(await introspect(sad)).toMatchObject({ ...facts, credentialID: app.credentialID, numSignatures: 2 });

  await oauth.processRevocationResponse(await oauth.revocationRequest(...caller, refresh_token, options));
  expect(await introspect(access_token)).toEqual({ active: false });
  return { sad, documents };
}
