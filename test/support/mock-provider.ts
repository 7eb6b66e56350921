import { createHash } from 'node:crypto';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { exportJWK, generateKeyPair, SignJWT } from 'jose';
import { onTestFinished } from 'vitest';
import { listenOnLoopback } from '../../infra/local/process/listen.ts';
import { unique } from './tenant.ts';

type Members = Record<string, unknown>;

export async function newProviderKey() {
  const { privateKey, publicKey } = await generateKeyPair('ES256');
  const kid = unique('key');
  const sign = (claims: Members, named = kid) =>
    new SignJWT(claims).setProtectedHeader({ alg: 'ES256', kid: named }).sign(privateKey);
  return { kid, sign, jwk: { ...(await exportJWK(publicKey)), kid } };
}

/** An OpenID provider on loopback that says whatever a test sets. It lets a code be used twice, so that the service must not. */
export async function startMockProvider(whenDone: (stop: () => void) => void = onTestFinished) {
  const asked = new Map<string, URLSearchParams>();
  const server = createServer(async (request, response) => {
    const [status, body] = await answer(request.url, request.headers.authorization, await text(request));
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  });
  const issuer = `http://127.0.0.1:${await listenOnLoopback(server, 0)}`;
  const key = await newProviderKey();
  const provider = {
    issuer,
    clientId: unique('client'),
    clientSecret: `${unique('secret')}_.-`,
    subject: unique('subject'),
    keys: [key],
    sign: key.sign as (claims: Members) => Promise<string> | string,
    metadata: {} as Members,
    claims: {} as Members,
    userInfo: {} as Members,
    requests: [] as string[],
    /** The only path that serves its metadata, if not every other one. */
    metadataPath: undefined as string | undefined,
    /** Stands for the user signing in. Returns the URL that the browser is sent back to. */
    authorize(url: string) {
      const query = new URL(url).searchParams;
      const code = unique('code');
      asked.set(code, query);
      return `${query.get('redirect_uri')}?${new URLSearchParams({ code, state: query.get('state') })}`;
    },
    stop() {
      server.close().closeAllConnections();
    },
  };
  whenDone(provider.stop);

  async function answer(path: string, authorization = '', body = ''): Promise<[number, unknown]> {
    provider.requests.push(path);
    if (path === '/jwks') return [200, { keys: provider.keys.map(({ jwk }) => jwk) }];
    if (path === '/userinfo') return [200, { sub: provider.subject, ...provider.userInfo }];
    if (path === '/token') return redeem(authorization, new URLSearchParams(body));
    if (provider.metadataPath && path !== provider.metadataPath) return [404, {}];
    const endpoints = {
      authorization_endpoint: `${issuer}/authorize`,
      token_endpoint: `${issuer}/token`,
      userinfo_endpoint: `${issuer}/userinfo`,
      jwks_uri: `${issuer}/jwks`,
    };
    // Even a provider that offers these must not get them accepted.
    const id_token_signing_alg_values_supported = ['ES256', 'HS256', 'none'];
    return [200, { issuer, ...endpoints, id_token_signing_alg_values_supported, ...provider.metadata }];
  }

  async function redeem(authorization: string, form: URLSearchParams): Promise<[number, unknown]> {
    const takesPost = provider.metadata.token_endpoint_auth_methods_supported !== undefined;
    const sent = takesPost ? `${form.get('client_id')}:${form.get('client_secret')}` : atob(authorization.slice(6));
    if (sent !== `${provider.clientId}:${provider.clientSecret}`) return [400, { error: 'invalid_client' }];
    const query = asked.get(form.get('code'));
    const challenge = createHash('sha256').update(form.get('code_verifier')).digest('base64url');
    const isBound =
      query?.get('code_challenge') === challenge && query.get('redirect_uri') === form.get('redirect_uri');
    if (!isBound) return [400, { error: 'invalid_grant' }];
    const iat = Math.floor(Date.now() / 1000);
    const usual = {
      iss: issuer,
      aud: provider.clientId,
      sub: provider.subject,
      nonce: query.get('nonce'),
      auth_time: query.has('max_age') ? iat : undefined,
    };
    const id_token = await provider.sign({ ...usual, iat, exp: iat + 300, ...provider.claims });
    return [200, { access_token: 'opaque', token_type: 'Bearer', id_token }];
  }
  return provider;
}
