import { describe, expect, test, vi } from 'vitest';
import { withContext } from '../../../lib/aws/runtime/context.ts';
import { fingerprint } from '../../../lib/basics/encoding.ts';
import { type AuditEntry, writeAudit } from '../../../lib/records/audit/record.ts';
import { useSandbox } from '../../support/deployment.ts';
import { hashesOf, newDocuments, OID } from '../../support/documents.ts';
import { ok, parameters, refusal } from '../../support/http.ts';
import { useClock, watchCalls } from '../../support/in-process.ts';
import { unique } from '../../support/tenant.ts';

const tenant = useSandbox({ preferences: { auditRetentionDays: 400 } });
const advance = useClock();

const write = (entry: AuditEntry) =>
  withContext(tenant.sandbox.service, 'test', (context) => writeAudit(context, entry));
const search = (query) => tenant.admin('GET', `/audit?${parameters(query)}`);

async function exported(query) {
  const pages = [];
  let pageToken;
  do {
    const { text, headers } = await search({ ...query, pageToken });
    pages.push(text);
    pageToken = headers.get('x-next-page-token');
  } while (pageToken);
  return pages;
}

/** RFC 4180. */
function readCsv(text: string) {
  const rows = [[]];
  for (const [, quoted, plain, end] of text.matchAll(/(?:"((?:[^"]|"")*)"|([^",\r\n]*))(,|\r\n)/gy)) {
    rows.at(-1).push(quoted?.replaceAll('""', '"') ?? plain);
    if (end !== ',') rows.push([]);
  }
  const [header, ...records] = rows.slice(0, -1);
  return records.map((cells) => Object.fromEntries(cells.map((cell, place) => [header[place], cell])));
}

describe('the trail records', () => {
  test('an approval, its signatures and the refusals on the way, without a secret', async () => {
    const pin = unique('pin');
    const { credentialID, client, user, authorize, sadFor, sign } = await tenant.newSigner({ pin });
    const documents = newDocuments(2);
    await authorize(documents, { PIN: 'wrong-pin' });
    const sad = await sadFor(documents);
    await sign(sad, newDocuments(1));
    const { headers } = await sign(sad, documents, { clientData: 'order 7' });

    const records = (await tenant.audit({ credentialID })).slice(-4);
    const who = { clientId: client.clientId, userID: user.userID, credentialID };
    expect(records).toMatchObject([
      { ...who, event: 'refused', operation: 'authorize', reason: 'pin_wrong' },
      { ...who, event: 'authorized', count: 2 },
      { ...who, event: 'refused', operation: 'sign', reason: 'hash_not_authorized' },
      {
        ...who,
        event: 'signed',
        hashes: hashesOf(documents),
        signAlgo: OID.sha256WithEcdsa,
        approval: { method: 'explicit', factors: ['pin'] },
        approvalId: records[1].approvalId,
        clientData: 'order 7',
        requestId: headers.get('x-request-id'),
      },
    ]);
    for (const secret of [pin, 'wrong-pin', sad]) expect(JSON.stringify(records)).not.toContain(secret);
  });

  test("each admin change, with the admin's client and the names of what changed", async () => {
    advance(60);
    const from = new Date().toISOString();
    const { credentialID, client, user } = await tenant.newSigner();
    const secret = unique('secret');
    const members = [
      [`/credentials/${credentialID}`, { pin: secret }],
      [`/clients/${client.clientId}`, { clientSecret: secret }],
      [`/users/${user.userID}`, { password: secret }],
    ];
    for (const [path, change] of members) {
      await ok(tenant.admin('PATCH', path, change));
      await ok(tenant.admin('DELETE', path));
    }
    const records = await tenant.audit({ from });
    expect(records.map(({ event, changed = [] }) => [event, ...changed].join(' '))).toEqual([
      ...['user.created', 'client.created', 'credential.created', 'credential.self-signed', 'credential.certificate'],
      ...['credential.updated pin', 'credential.deleted', 'client.updated clientSecret', 'client.deleted'],
      ...['user.updated password', 'user.deleted'],
    ]);
    expect(new Set(records.map(({ clientId }) => clientId))).toEqual(new Set([tenant.target.admin.clientId]));
    expect(JSON.stringify(records)).not.toContain(secret);
  });

  test('nothing for a stranger', async () => {
    const credentialID = unique('credential');
    const json = { credentialID, numSignatures: 1 };
    expect((await tenant.call('/csc/v2/credentials/authorize', { token: 'unknown', json })).status).toBe(401);
    expect(await tenant.audit({ credentialID })).toEqual([]);

    const userID = unique('nobody');
    const login = () => tenant.call('/csc/v2/auth/login', { basic: [userID, 'guess'], json: {} });
    const { calls } = await watchCalls(tenant.sandbox.service, login);
    expect(calls.map(({ input }) => input.TableName)).not.toContain(tenant.sandbox.service.settings.tables.audit);
    // What was typed as a name may be a password, so not even its plain hash is stored.
    expect(JSON.stringify(calls.map(({ input }) => input.Key))).not.toContain(fingerprint(userID));
  });

  test('with a put that overwrites nothing, for the days of retention', async () => {
    const { calls } = await watchCalls(tenant.sandbox.service, () => write({ event: 'refused' }));
    const [{ input }] = calls;
    expect(input.ConditionExpression).toBe('attribute_not_exists(#pk)');
    expect(Math.floor((Number(input.Item.ttl.N) - Date.now() / 1000) / 86_400)).toBe(400);
  });
});

describe('a search', () => {
  test('pages through all shards in order, also within one millisecond', async () => {
    const credentialID = unique('credential');
    const counts = [...Array(45).keys()];
    advance(120);
    const from = new Date().toISOString();
    for (const count of counts) {
      advance(count % 10 === 9 ? 1 : 0);
      await write({ event: 'authorized', credentialID, count });
    }
    for (const query of [
      { credentialID, maxResults: 2 },
      { credentialID, maxResults: 45 },
      { from, maxResults: 7 },
    ]) {
      expect((await tenant.audit(query)).map(({ count }) => count)).toEqual(counts);
    }
  });

  test('includes both ends, and reads a date as the whole day in UTC', async () => {
    const credentialID = unique('credential');
    const times = [
      '2024-03-01T23:59:59.999Z',
      '2024-03-02T00:00:00.000Z',
      '2024-03-02T23:59:59.999Z',
      '2024-03-03T00:00:00.000Z',
    ];
    for (const time of times) {
      vi.useFakeTimers({ toFake: ['Date'], now: new Date(time) });
      await write({ event: 'signed', credentialID });
    }
    const found = async (range) =>
      (await tenant.audit({ credentialID, ...range })).map(({ time }) => times.indexOf(time));
    expect(await found({ from: '2024-03-02', to: '2024-03-02' })).toEqual([1, 2]);
    expect(await found({ from: times[2], to: times[3] })).toEqual([2, 3]);
    expect(await found({ to: '2024-03-02T01:00:00+01:00' })).toEqual([0, 1]);
    expect(await found({ to: '9999-12-31T23:00:00-08:00' })).toEqual([0, 1, 2, 3]);
    expect(await found({ from: '9999-12-31T23:00:00-08:00' })).toEqual([]);
  });

  test('of huge records misses none, and no page outgrows a response', async () => {
    const credentialID = unique('credential');
    // At least one of the eight shards then holds more than the 1 MB that a query returns.
    const counts = [...Array(25).keys()];
    for (const count of counts) await write({ event: 'signed', credentialID, count, description: 'x'.repeat(360_000) });
    const pages = await exported({ credentialID, format: 'jsonl' });
    expect(pages.flatMap((page) => page.trim().split('\n')).map((line) => JSON.parse(line).count)).toEqual(counts);
    for (const page of pages) expect(JSON.stringify(page).length).toBeLessThan(6_000_000);
  });

  test('refuses a reversed range, and the page token of another search', async () => {
    const { nextPageToken: pageToken } = await ok(search({ maxResults: 1 }));
    for (const [query, field] of [
      [{ from: '2026-01-02', to: '2026-01-01' }, 'from'],
      [{ credentialID: 'other', pageToken }, 'pageToken'],
    ]) {
      expect(await refusal(search(query))).toEqual([400, 'invalid_request', expect.stringContaining(field)]);
    }
  });
});

describe('in an export hostile text stays text', () => {
  const formulas = ['=1+1', '+1', '-1', '@SUM(A1)', ' =1', '\t1', '\r1', '＝1', "'quoted"];
  const others = ['a,b;c', 'say "hi"', 'one\r\ntwo\nthree', 'a\u2028b\u0085c', '山田 😀', '{"event":"signed"}'];
  const texts = [...formulas, ...others];

  async function exportAs(format: string) {
    const credentialID = unique('credential');
    for (const clientData of texts)
      await write({ event: 'signed', credentialID, clientData, hashes: ['+A==', 'BB=='] });
    return (await exported({ credentialID, format, maxResults: 4 })).join('');
  }

  test('as JSON Lines', async () => {
    const lines = (await exportAs('jsonl')).trim().split(/[\n\r\u0085\u2028\u2029]/);
    expect(lines.map((line) => JSON.parse(line).clientData)).toEqual(texts);
  });

  test('as CSV, whose pages join under one header', async () => {
    const rows = readCsv(await exportAs('csv'));
    expect(rows.map(({ clientData }) => clientData)).toEqual([...formulas.map((text) => `'${text}`), ...others]);
    expect(JSON.parse(rows[0].hashes)).toEqual(['+A==', 'BB==']);
  });
});

describe('the log', () => {
  const directive = (Name: string, Unit = 'Count', Dimensions = [['deployment']]) => ({
    Namespace: 'KmsCsc',
    Dimensions,
    Metrics: [{ Name, Unit }],
  });

  test('has one line for each request, with its metrics in Embedded Metric Format', async () => {
    const { sadFor, sign } = await tenant.newSigner();
    const documents = newDocuments(2);
    const sad = await sadFor(documents);
    tenant.logs.length = 0;
    const [signed, replayed] = [await sign(sad, documents), await sign(sad, documents)];
    const line = ({ status, headers }, members, ...CloudWatchMetrics) => ({
      level: 'info',
      message: 'POST /csc/v2/signatures/signHash',
      requestId: headers.get('x-request-id'),
      status,
      milliseconds: expect.any(Number),
      deployment: tenant.sandbox.service.settings.deploymentId,
      ...members,
      _aws: { Timestamp: expect.any(Number), CloudWatchMetrics },
    });
    expect(tenant.logs).toEqual([
      line(
        signed,
        { Signatures: 2, KmsLatency: expect.any(Number) },
        directive('KmsLatency', 'Milliseconds'),
        directive('Signatures'),
      ),
      line(
        replayed,
        { Refusals: 1, reason: 'sad_invalid' },
        directive('Refusals', 'Count', [['deployment'], ['deployment', 'reason']]),
      ),
    ]);
  });

  test('names the route, and nothing that the caller wrote', async () => {
    await tenant.admin('GET', '/users/private-name?private=query');
    expect(tenant.logs.at(-1).message).toBe('GET /admin/users/{id}');
    expect(JSON.stringify(tenant.logs)).not.toContain('private');
  });
});
