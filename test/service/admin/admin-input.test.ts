import { describe, expect, test } from 'vitest';
import { useSandbox } from '../../support/deployment.ts';
import { ok, refusal } from '../../support/http.ts';
import { routes, sendExample } from '../../support/route-examples.ts';
import { unique } from '../../support/tenant.ts';

const tenant = useSandbox();
const adminRoutes = routes.filter(({ base }) => base === '/admin');
const naming = (words: string) => [expect.stringContaining(words)];

describe('a query', () => {
  test.each([
    ['/credentials?userID=', 'userID: it is empty'],
    ['/credentials?userID', 'userID: it is empty'],
    ['/credentials?userID=a&userID=', 'userID: it is empty'],
    ['/credentials?userId=a', 'userId: there is no such parameter. This request takes userID'],
    ['/users?userID=a', 'userID: there is no such parameter'],
    ['/audit?credentialID=', 'credentialID: it is empty'],
    ['/audit?from=', 'from: it is empty'],
    ['/audit?credentialId=a', 'credentialId: there is no such parameter'],
  ])('%s would list more than was meant, and is refused', async (path, words) => {
    expect(await refusal(tenant.admin('GET', path))).toEqual([400, 'invalid_request', ...naming(words)]);
  });

  test('that is unknown is refused by every list and every deletion', async () => {
    const strict = adminRoutes.filter(({ method, endpoint }) => method === 'DELETE' || endpoint.endsWith('Records'));
    expect(strict.length).toBeGreaterThan(8);
    for (const route of strict) {
      const answer = sendExample(tenant, route, { token: tenant.adminToken, query: { dryRun: true } });
      expect(await refusal(answer), route.path).toEqual([400, 'invalid_request', ...naming('dryRun')]);
    }
  });

  test('may have the empty page token with which a loop starts, and a cache buster', async () => {
    expect(await ok(tenant.admin('GET', '/users?pageToken=&maxResults='))).not.toHaveProperty('warnings');
    expect((await ok(tenant.admin('GET', '/users?_=1'))).warnings).toEqual(naming('"_"'));
  });

  test('draws a warning where it changes nothing', async () => {
    const { userID } = await tenant.newUser();
    const user = await ok(tenant.admin('PATCH', `/users/${userID}?status=disabled`, {}));
    expect(user).toMatchObject({ status: 'enabled', warnings: naming('"status"') });
  });
});

describe('a body', () => {
  test('draws a warning for each member that is ignored, however deep', async () => {
    const { credentialID, user, certificate } = await tenant.newSigner();
    const client = { clientId: unique('app'), authorizedGrantTypes: 'client_credentials', accessTokenValidity: 60 };
    const jwks = { keys: [{ ...certificate.publicKey.export({ format: 'jwk' }), ext: true }] };
    const identities = [{ provider: 'staff', subject: unique('subject'), email: 'a@example.com' }];
    for (const [method, path, json, named] of [
      ['POST', '/clients', { ...client, jwks, user: ['a'], constructor: 1 }, ': "user", "constructor".'],
      ['POST', `/credentials/${credentialID}/csr`, { subject: 'CN=a', san: ['DNS:a'] }, '"san"'],
      ['POST', `/credentials/${credentialID}/self-signed`, { subject: 'CN=a', validity: 9 }, '"validity"'],
      ['PATCH', `/users/${user.userID}`, { identities }, '"identities[0].email"'],
      ['POST', `/users/${user.userID}/passkey-invitation`, { expiresIn: 60 }, 'takes no body'],
    ]) {
      expect((await ok(tenant.admin(method, path, json))).warnings, path).toContainEqual(
        expect.stringContaining(named),
      );
    }
  });

  test('draws a warning for a name that means nothing here', async () => {
    const path = `/clients/${(await tenant.newClient()).clientId}`;
    const { warnings } = await ok(
      tenant.admin('PATCH', path, { scopes: ['Service', 'credential', 'urn:vendor:scope'] }),
    );
    expect(warnings).toEqual(naming('no effect: Service.'));
    const user = { userID: unique('user'), identities: [{ provider: 'staf', subject: 'a' }] };
    expect((await ok(tenant.admin('POST', '/users', user))).warnings).toEqual(naming('no identity provider staf'));
  });

  test('of a deletion leaves the 204, with the warning in a header', async () => {
    const { status, headers } = await tenant.admin('DELETE', `/users/${(await tenant.newUser()).userID}`, { a: 1 });
    expect([status, JSON.parse(headers.get('x-warnings'))]).toEqual([204, naming('takes no body')]);
  });
});
