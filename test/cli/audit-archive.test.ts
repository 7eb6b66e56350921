import { createPublicKey, generateKeyPairSync, hash, sign, verify } from 'node:crypto';
import { cpSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DeleteItemCommand, PutItemCommand, QueryCommand } from '@aws-sdk/client-dynamodb';
import { beforeAll, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { folderStore } from '../../infra/local/archive.ts';
import { integer, sequence } from '../../lib/formats/asn1/der.ts';
import { fieldsOf, integerOf, readDer } from '../../lib/formats/asn1/der-reader.ts';
import { fileName } from '../../lib/records/audit/archive/format.ts';
import { sealTrail } from '../../lib/records/audit/archive/seal.ts';
import { readArchive, sealedIds, writeDated } from '../support/archive.ts';
import { refusal } from '../support/http.ts';
import { kmsCsc, useCommandLine } from './command-line.ts';

const { tenant, directory, cli, json } = useCommandLine();
const [folder, keyFile] = [join(directory, 'audit-archive'), join(directory, 'audit-archive.pem')];
const seal = (changes = {}) => sealTrail(tenant.sandbox.service, 'test', { ...tenant.sandbox.archive, ...changes });
const check = (...more: string[]) => kmsCsc(['audit', 'verify', 'copy', '--public-key', keyFile, ...more]);
const checkLive = (...more: string[]) => cli('audit', 'verify', 'copy', '--public-key', keyFile, '--live', ...more);
const failure = (text: string) => ({ code: 1, stdout: '', stderr: expect.stringContaining(text) });
const second = join('copy', fileName(2));
let ids: string[];

beforeAll(async () => {
  await tenant.newSigner({ description: 'a\u00a0b 山田 😀' });
  await seal();
  await tenant.newUser();
  await seal();
  ids = readArchive(folder)[1].records.map(({ id }) => id);
});

beforeEach(() => cpSync(folder, 'copy', { recursive: true }));

function editLines(edit: (lines: string[]) => unknown) {
  const lines = readFileSync(second, 'utf8').split('\n');
  edit(lines);
  writeFileSync(second, lines.join('\n'));
}

describe('an intact archive', () => {
  test('holds the whole trail in order, under signatures that verify by themselves', async () => {
    const files = readArchive(folder);
    expect(files.flatMap(({ records }) => records)).toEqual(await tenant.audit());
    for (const { digest, signature } of files) {
      const signed = Buffer.from(JSON.stringify(digest));
      expect(verify('sha256', signed, readFileSync(keyFile), Buffer.from(signature, 'base64'))).toBe(true);
    }
    expect(await check()).toMatchObject({ code: 0, stdout: expect.stringContaining('records in 3 files') });
  });

  test('verifies with the key in DER or base64, and with no other key', async () => {
    const der = createPublicKey(readFileSync(keyFile)).export({ format: 'der', type: 'spki' });
    for (const content of [
      der,
      `${der.toString('base64')}\r\n`,
      Buffer.from(`\ufeff${der.toString('base64')}`, 'utf16le'),
    ]) {
      writeFileSync('key', content);
      expect(await check('--public-key', 'key')).toMatchObject({ code: 0 });
    }
    const { publicKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
    writeFileSync('key', publicKey.export({ format: 'pem', type: 'spki' }));
    expect(await check('--public-key', 'key')).toMatchObject(
      failure(`${fileName(1)} was changed or added, or is from`),
    );
    writeFileSync('key', 'no key');
    expect(await check('--public-key', 'key')).toMatchObject({ code: 2 });
  });

  test("has a key that no credential can adopt, although the sandbox's may adopt any", async () => {
    const { userID } = await tenant.newUser();
    const request = { userID, authMode: 'explicit', keyArn: tenant.sandbox.archive.keyArn };
    expect((await refusal(tenant.admin('POST', '/credentials', request)))[2]).toContain('audit archive');
  });
});

describe('verify names', () => {
  test.each([
    ['changed', (lines) => lines.splice(2, 1, lines[2].replace('"event":"', '"event":"x'))],
    ['removed', (lines) => lines.splice(2, 1)],
    ['added', (lines) => lines.splice(2, 0, lines[2])],
    ['reordered', (lines) => lines.splice(2, 2, lines[3], lines[2])],
  ])('a record that was %s', async (what, edit) => {
    editLines(edit);
    const line = what === 'added' ? 4 : 3;
    const { code, stderr } = await check();
    expect(code).toBe(1);
    expect(stderr).toMatch(new RegExp(`${fileName(2)}, line ${line}: record ${ids[1]} of \\S+ was ${what}`));
  });

  test.each([
    ['cut short', () => editLines((lines) => lines.splice(-2, 1)), 'was removed'],
    ['emptied', () => writeFileSync(second, ''), `${fileName(2)} was changed`],
    [
      'changed along with its digest',
      () =>
        editLines((lines) => {
          const head = JSON.parse(lines[0]);
          head.digest.records.shift();
          lines.splice(0, 2, JSON.stringify(head));
        }),
      `${fileName(2)} was changed`,
    ],
    ['removed', () => rmSync(second), `${fileName(2)} was removed`],
    ['removed at the start', () => rmSync(join('copy', fileName(1))), `${fileName(1)} was removed`],
    ['added', () => cpSync(second, join('copy', fileName(4))), `${fileName(4)} was reordered or added`],
    ['added under another name', () => cpSync(second, join('copy', 'more.jsonl')), 'more.jsonl was added'],
    [
      'reordered',
      () => {
        renameSync(join('copy', fileName(3)), second);
        cpSync(join(folder, fileName(2)), join('copy', fileName(3)));
      },
      `${fileName(2)} was reordered`,
    ],
    [
      'sealed anew by somebody who can use the key',
      async () => {
        for (const number of [2, 3]) rmSync(join('copy', fileName(number)));
        await seal({ open: () => folderStore('copy') });
        cpSync(join(folder, fileName(3)), join('copy', fileName(3)));
      },
      `${fileName(2)} or ${fileName(3)} was replaced`,
    ],
  ])('a file that was %s', async (_, tamper, message) => {
    await tamper();
    expect(await check()).toMatchObject(failure(message));
  });

  test('the newest file when it was removed, but only by a time or by the table', async () => {
    const { sealedUntil } = JSON.parse((await check('--json')).stdout);
    expect(await check('--to', sealedUntil)).toMatchObject({ code: 0 });
    rmSync(join('copy', fileName(3)));
    expect(await check()).toMatchObject({ code: 0, stderr: expect.stringContaining('newest files') });
    const removed = failure(`${fileName(3)} and any later files were removed`);
    expect(await check('--to', sealedUntil)).toMatchObject(removed);
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 31 * 60_000 });
    onTestFinished(() => vi.useRealTimers());
    expect(await checkLive()).toMatchObject(removed);
  });
});

describe("a signature's other form, (r, n - s),", () => {
  const N = 0xffffffff00000000ffffffffffffffffbce6faada7179e84f3b9cac2fc632551n;
  const sha256 = (file: string) => hash('sha256', readFileSync(file));
  const newestOf = async (...args: string[]) =>
    JSON.parse((await kmsCsc(['audit', 'verify', ...args, '--json'])).stdout).newest;

  function rewriteSignature(file: string) {
    const text = readFileSync(file, 'utf8');
    const { signature } = JSON.parse(text.split('\n')[0]);
    const [r, s] = fieldsOf(readDer(Buffer.from(signature, 'base64'))).map(integerOf);
    writeFileSync(file, text.replace(signature, sequence(integer(r), integer(N - s)).toString('base64')));
  }

  test('is a change to the newest file, whose own SHA-256 is what an auditor keeps', async () => {
    const newest = join('copy', fileName(3));
    expect((await newestOf('copy', '--public-key', keyFile)).sha256).toBe(sha256(newest));
    rewriteSignature(newest);
    expect(await check()).toMatchObject(failure(`${fileName(3)} was changed: its signature was rewritten`));
  });

  test('verifies in the files of 0.2.0, but changes neither what an auditor keeps nor a chain unseen', async () => {
    const { privateKey, publicKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
    writeFileSync('old.pem', publicKey.export({ format: 'pem', type: 'spki' }));
    mkdirSync('old/00000', { recursive: true });
    const path = (number: number) => join('old', fileName(number));
    const write = (number: number, previous: string | null) => {
      const digest = { format: 1, number, previous, sealedAt: '', after: '0', until: '1', records: [] };
      const signature = sign('sha256', Buffer.from(JSON.stringify(digest)), privateKey).toString('base64');
      writeFileSync(path(number), `${JSON.stringify({ digest, signature })}\n`);
    };
    const newest = () => newestOf('old', '--public-key', 'old.pem');
    write(1, null);
    const kept = (await newest()).sha256;
    for (let form = 0; form < 2; form++) {
      rmSync(path(2), { force: true });
      rewriteSignature(path(1));
      expect(await newest()).toEqual({ file: fileName(1), sha256: kept, sha256AsStored: sha256(path(1)) });
      write(2, sha256(path(1)));
      expect((await newest()).file).toBe(fileName(2));
    }
    rewriteSignature(path(1));
    expect(await kmsCsc(['audit', 'verify', 'old', '--public-key', 'old.pem'])).toMatchObject(failure('was replaced'));
  });
});

describe('compared with the table', () => {
  test('it agrees, also for a client that may only read the trail', async () => {
    const { clientId, clientSecret } = await tenant.newClient({ scopes: ['audit'] });
    vi.stubEnv('KMS_CSC_CLIENT_SECRET', clientSecret);
    const asAuditor = ['--url', tenant.baseUrl, '--client-id', clientId, '--json'];
    const { records, table } = JSON.parse((await check('--live', ...asAuditor)).stdout);
    expect(table.compared).toBe(records);
    expect(table.unsealed).toBeGreaterThan(0);
    const own = await kmsCsc(['audit', '--client', clientId, '--event', 'token.issued', ...asAuditor]);
    expect(JSON.parse(own.stdout)).toMatchObject([{ scope: 'audit' }, { scope: 'audit' }]);
  });

  test('it names a record that was changed, removed or added there', async () => {
    const { dynamodb, settings } = tenant.sandbox.service;
    const TableName = settings.tables.audit;
    const { credentialID, id, time } = readArchive(folder)[1].records.find((record) => record.credentialID);
    const items = [];
    for (let shard = 0; shard < 8; shard++) {
      const ExpressionAttributeValues = { ':pk': { S: `credential#${shard}#${credentialID}` } };
      const query = new QueryCommand({ TableName, KeyConditionExpression: 'pk = :pk', ExpressionAttributeValues });
      items.push(...(await dynamodb.send(query)).Items);
    }
    const Item = items.find(({ sk }) => sk.S.endsWith(id));
    const put = (item) => dynamodb.send(new PutItemCommand({ TableName, Item: item }));

    await put({ ...Item, record: { M: { ...Item.record.M, userID: { S: 'another' } } } });
    expect(await checkLive()).toMatchObject(failure(`In the table, record ${id} of ${time} was changed`));
    await dynamodb.send(new DeleteItemCommand({ TableName, Key: { pk: Item.pk, sk: Item.sk } }));
    expect(await checkLive()).toMatchObject(failure(`The table lacks record ${id}`));
    expect(await checkLive('--from', new Date(Date.parse(time) + 1).toISOString())).toMatchObject({ code: 0 });
    await put(Item);
    await writeDated(tenant.sandbox, time, { event: 'signed' });
    expect(await checkLive()).toMatchObject(failure('it was added to the table after that time was sealed'));
  });
});

test('a record that comes late is sealed once, however late, and verify says so', async () => {
  // The test before left one in the second file's part, which is read again for the files 3, 6 and 18.
  for (let run = 0; run < 3; run++) await seal();
  await writeDated(tenant.sandbox, readArchive(folder)[1].records[0].time, { event: 'signed' });
  for (let run = 0; run < 12; run++) await seal();
  expect(sealedIds(folder).sort()).toEqual(
    (await tenant.audit({ to: new Date().toISOString() })).map(({ id }) => id).sort(),
  );
  const { late, records, table } = await json('audit', 'verify', folder, '--public-key', keyFile, '--live');
  expect([late.length, table.compared]).toEqual([2, records]);
});
