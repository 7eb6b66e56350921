import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { checkPdf } from '../../cli/approval/check-pdf.ts';
import { verifyApprovalCommand } from '../../cli/commands/documents/verify-approval.ts';
import { reportFailure } from '../../cli/terminal/failure.ts';
import { localSigner, signOne } from '../pdf/local-signer.ts';
import { Authenticator } from '../support/authenticator.ts';
import { useSandbox, useTemporaryDirectory } from '../support/deployment.ts';
import { newDocument, newDocuments, OID } from '../support/documents.ts';
import { ok } from '../support/http.ts';
import { newPasskeySigner, passkeysPath } from '../support/passkeys.ts';
import { unique } from '../support/tenant.ts';
import { run } from '../tools/run.ts';
import { samplePdf, withChangedText } from '../tools/sample-pdf.ts';

const tenant = useSandbox();
const directory = useTemporaryDirectory();
const HOSTILE_LABEL = 'Lease\u001b[2J\u009b\u202e\nPasskey  forged';
const annex = newDocument();
let signer;
let record;
let pdf;
let fingerprint;

beforeAll(async () => {
  signer = await newPasskeySigner(tenant);
  pdf = await signOne(await samplePdf(), {
    certificates: [signer.certificate.raw],
    keySpec: 'ECC_NIST_P256',
    async signDigests([digest]) {
      const lease = { hash: Buffer.from(digest).toString('base64') };
      const sad = await signer.approve(signer.askFor([lease, annex], [HOSTILE_LABEL, 'Anhänge']));
      const { signatures } = await ok(signer.sign(sad, [lease], { clientData: 'order 7' }));
      return [Buffer.from(signatures[0], 'base64')];
    },
  });
  record = await signer.lastSigned();
  [{ fingerprint }] = (await ok(tenant.admin('GET', passkeysPath(signer.user.userID)))).items;
});

function file(content) {
  const path = join(directory, unique('file'));
  writeFileSync(path, typeof content === 'string' || content instanceof Uint8Array ? content : JSON.stringify(content));
  return path;
}

async function verify(content, ...args) {
  const printed = { stdout: '', stderr: '' };
  const spies = ['stdout', 'stderr'].map((name) =>
    vi.spyOn(process[name], 'write').mockImplementation((text) => {
      printed[name] += text;
      return true;
    }),
  );
  const code = await verifyApprovalCommand()
    .parseAsync([file(content), ...args], { from: 'user' })
    .then(
      () => 0,
      (error) => reportFailure(error, false),
    );
  for (const spy of spies) spy.mockRestore();
  return { code, ...printed };
}

/** The text with another character in its middle. */
function altered(text) {
  const place = text.length >> 1;
  return `${text.slice(0, place)}${text[place] === 'A' ? 'B' : 'A'}${text.slice(place + 1)}`;
}

describe('the real record', () => {
  test('is accepted by the kms-csc command, with its PDF and the registered fingerprint', async () => {
    const args = ['cli/kms-csc.js', '--json', 'verify-approval', '-', file(pdf), '--fingerprint', fingerprint];
    expect(JSON.parse(await run(process.execPath, args, { input: JSON.stringify(record) }))).toEqual({
      valid: true,
      passkeyFingerprint: fingerprint,
      fingerprintMatches: true,
      statement: JSON.parse(record.approval.statement),
      signed: { time: record.time, hashes: record.hashes },
      notCovered: ['certificateSerial', 'clientData', 'id', 'requestId', 'sourceAddress'],
      pdf: { approved: true, signatures: [expect.objectContaining({ approved: true })] },
    });
  });

  test('is printed with what was approved, what is not covered, and no control character', async () => {
    const { code, stdout } = await verify(record);
    expect(code).toBe(0);
    for (const text of [signer.credentialID, signer.user.userID, fingerprint]) expect(stdout).toContain(text);
    const rows = stdout.split('\n').map((line) => line.split(/ {2,}/));
    expect(rows).toContainEqual([record.hashes[0], 'yes', 'Lease\\u001b[2J\\u009b\\u202e\\u000aPasskey', 'forged']);
    expect(rows).toContainEqual([annex.hash, 'no', 'Anhänge']);
    expect(stdout).toContain(
      'Not covered by the evidence: certificateSerial, clientData, id, requestId, sourceAddress.',
    );
    expect(stdout.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\p{Bidi_Control}]/u);
  });

  test.each([
    ['with a byte-order mark and CRLF', (text) => `\ufeff${text.replaceAll('\n', '\r\n')}\r\n`],
    ['in UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['in big-endian UTF-16 without a mark', (text) => Buffer.from(text, 'utf16le').swap16()],
    ['in an array', (text) => `[${text}]`],
    ['in a page', (text) => `{"records":[{"event":"authorized"},${text}],"nextPageToken":"a"}`],
    ['among JSON Lines', () => `{"event":"authorized"}\r\n${JSON.stringify(record)}\r\n\r\n`],
  ])('is read the same %s', async (_, save) => {
    expect(await verify(save(JSON.stringify(record, null, 2)))).toEqual(await verify(record));
  });
});

describe('a changed record is rejected', () => {
  async function expectRejected(changed, member) {
    const { code, stdout, stderr } = await verify(changed);
    expect([member, code === 0, stdout, stderr]).toEqual([member, false, '', expect.stringMatching(/^error: /)]);
  }

  test('whichever member changed or went, except those named as not covered', async () => {
    const { id, requestId, clientData, certificateSerial, sourceAddress, approval, hashes, ...texts } = record;
    for (const [name, value] of Object.entries(texts)) {
      for (const other of [altered(value), undefined]) await expectRejected({ ...record, [name]: other }, name);
    }
    for (const [name, value] of Object.entries(approval)) {
      for (const other of [altered(value), `${value} `, `${value}=`, undefined]) {
        await expectRejected({ ...record, approval: { ...approval, [name]: other } }, name);
      }
    }
  });

  test('whichever member of the statement changed, even with an approvalId to match', async () => {
    const statement = JSON.parse(record.approval.statement);
    for (const [name, value] of Object.entries(statement)) {
      const text = JSON.stringify({ ...statement, [name]: typeof value === 'string' ? altered(value) : [] });
      const approvalId = createHash('sha256').update(text).digest('base64url');
      await expectRejected({ ...record, approvalId, approval: { ...record.approval, statement: text } }, name);
    }
  });

  test.each([
    ['hashes', () => [newDocument().hash]],
    ['hashes', () => [record.hashes[0], record.hashes[0]]],
    ['hashes', () => []],
    ['approvalId', () => altered(record.approvalId)],
    ['hashAlgorithmOID', () => OID.sha384],
    ['signAlgo', () => OID.sha256WithRsa],
    ['signAlgo', () => OID.sha384WithEcdsa],
    ['signAlgos', () => [OID.sha256WithRsa]],
    ['time', () => new Date(Date.parse(record.time) - 600_000).toISOString()],
    ['time', () => new Date(Date.parse(record.time) + 86_400_000).toISOString()],
  ])('with a well-formed but wrong %s, which the error names', async (name, value) => {
    expect(await verify({ ...record, [name]: value() })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(name),
    });
  });

  test('by its fingerprint, when another passkey made all of the evidence anew', async () => {
    const forged = { ...record, approval: new Authenticator().evidence(record.approval.statement, tenant.baseUrl) };
    expect((await verify(forged)).stdout).toContain('Anybody can make a passkey');
    const { code, stderr } = await verify(forged, '--fingerprint', fingerprint);
    expect([code, stderr]).toEqual([1, expect.stringContaining('another passkey')]);
  });
});

test.each([
  ['is empty', () => '', 2, 'no audit record'],
  ['is CSV', () => 'time,event\r\n', 2, 'not JSON'],
  ['holds two records', () => [record, record], 2, '2 "signed" records'],
  ['holds no evidence', () => ({ ...record, approval: { method: 'explicit' } }), 1, 'no evidence'],
])('a file that %s gets an error that says so', async (_, content, code, words) => {
  expect(await verify(content())).toEqual({ code, stdout: '', stderr: expect.stringContaining(words) });
});

describe('a PDF', () => {
  const byAnother = async (bytes) => signOne(bytes, await localSigner('ECC_NIST_P256'));

  test.each([
    ['with the approved signature', () => pdf, 0, 'is intact and is the approved one.'],
    ['that another signed afterwards', () => byAnother(pdf), 0, 'which this approval does not cover'],
    ['whose text was changed', () => withChangedText(pdf), 1, 'changed after it was signed'],
    ['with something appended', () => Buffer.concat([pdf, Buffer.from('% more\n')]), 1, 'no signature covers'],
    ['with another signature', async () => byAnother(await samplePdf()), 1, 'its hash was not approved'],
    ['without a signature', () => samplePdf(), 1, 'has no signature'],
  ])('%s is reported as that', async (_, make, code, words) => {
    expect(await verify(record, '--pdf', file(await make()))).toMatchObject({
      code,
      stdout: expect.stringContaining(words),
    });
  });

  test('is not accepted if the statement names another signing key', async () => {
    const { signatures } = await checkPdf(pdf, { hashes: record.hashes, signingKey: fingerprint });
    expect(signatures).toMatchObject([{ approved: false, remark: 'it was made with another key' }]);
  });

  test('that is no PDF is wrong use', async () => {
    expect(await verify(record, file('text'))).toMatchObject({ code: 2, stderr: expect.stringContaining('PDF') });
  });
});

test('a summary covers its whole batch in order, whether digests or DigestInfos were sent', async () => {
  const native = await newPasskeySigner(tenant, { keySpec: 'RSA_2048' });
  const asDigest = ({ digest, hash }) => [digest, { signature_algorithm: 'rsa-sha256', digest_value: hash }];
  const asDigestInfo = ({ digest }) => {
    const data = Buffer.concat([Buffer.from('3031300d060960864801650304020105000420', 'hex'), digest]);
    return [data, { signature_algorithm: 'rsa-pkcs1', data: data.toString('base64') }];
  };
  for (const forms of [
    [asDigest, asDigest],
    [asDigestInfo, asDigestInfo],
    [asDigest, asDigestInfo],
  ]) {
    const sent = newDocuments(2).map((document, place) => forms[place](document));
    const summary = createHash('sha256').update(Buffer.concat(sent.map(([bytes]) => bytes)));
    const ask = { digests_summary: summary.digest('base64url'), digests_summary_algorithm: 'sha256' };
    const target = { sign_identity_id: native.credentialID };
    const query = { scope: 'urn:safelayer:eidas:sign:identity:use:server', ...target, ...ask };
    const token = await native.approve(query, '/trustedx-authserver/oauth');
    const json = { ...target, requests: sent.map(([, request]) => request) };
    await ok(tenant.call('/trustedx-resources/esigp/v1/signatures/server/raw/batch', { token, json }));
    const batch = await native.lastSigned();
    expect((await verify(batch)).code).toBe(0);
    for (const hashes of [batch.hashes.toReversed(), batch.hashes.slice(1)]) {
      expect((await verify({ ...batch, hashes })).code).toBe(1);
    }
  }
});
