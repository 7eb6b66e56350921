import { createHash } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { hashAlgorithms } from '../../lib/basics/algorithms/algorithms.ts';
import { callOutside } from '../../lib/basics/outside-call.ts';
import { integer } from '../../lib/formats/asn1/der.ts';
import { toPem } from '../../lib/formats/asn1/pem.ts';
import { unsignedData, writeSignedData } from '../../lib/formats/cms/signed-data.ts';
import { documentLimits } from '../../lib/formats/documents/model/limits.ts';
import {
  formatNames,
  formats,
  levels,
  readEnvelope,
  readFormat,
  readLevel,
} from '../../lib/formats/documents/model/support.ts';
import { bytesSource } from '../../lib/formats/pdf/reading/source.ts';
import { listSignatures } from '../../lib/formats/pdf/structure/signatures.ts';
import { daysFromNow } from '../support/pki/certificates.ts';
import { readSignatures } from '../support/signatures.ts';
import { samplePdf } from '../tools/sample-pdf.ts';
import { useLocalEngine } from './local-engine.ts';

const { pki, services, holder, newSigner, prepare, signAll, signOne } = await useLocalEngine();
const pdf = await samplePdf();
const xml = Buffer.from('<order/>');
const digest = createHash('sha256').update(xml).digest();
const oneOfEach = (level) => formatNames.map((format) => ({ format, level, document: format === 'PAdES' ? pdf : xml }));

describe('preparing', () => {
  it('asks no service, and gives the digest of the bytes to sign', async () => {
    const { documents } = await prepare([...oneOfEach('B-LTA'), { format: 'XAdES', digest }]);
    expect(pki.requests).toEqual([]);
    expect(documents.map(({ envelope }) => envelope)).toEqual([
      'Certification',
      'Attached',
      'Enveloped',
      'Attached',
      'Detached',
    ]);
    for (const each of documents) expect(each.digest).toEqual(createHash('sha256').update(each.signedBytes).digest());
    expect([1, 3, 4].map((index) => documents[index].contentDigest)).toEqual([digest, digest, digest]);
  });

  it('certifies a PDF only if it has no signature', async () => {
    const once = await signOne({ format: 'PAdES', document: pdf });
    const twice = await signOne({ format: 'PAdES', document: once });
    expect(listSignatures(bytesSource(twice)).map(({ docMdp }) => docMdp)).toEqual([2, undefined]);
    await expect(prepare([{ format: 'PAdES', document: once, envelope: 'Certification' }])).rejects.toThrow(
      'already signed',
    );
  });

  it('names every unfit document', async () => {
    const requests = [
      { format: 'PAdES', document: xml, label: 'a.pdf' },
      ...oneOfEach('B-B'),
      { format: 'XAdES', document: pdf },
    ];
    await expect(prepare(requests)).rejects.toMatchObject({
      field: 'documents',
      message: expect.stringMatching(/^a\.pdf: .*PDF.*\ndocument 6: it is not XML.*$/),
    });
  });

  const huge = { length: documentLimits.embeddedBytes + 1 };
  const crowded = writeSignedData({
    ...unsignedData(xml),
    certificates: Array.from({ length: 1001 }, (_, n) => integer(n)),
  });
  const sha512 = { scheme: 'ecdsa', hash: hashAlgorithms.sha512 };
  it.each([
    [{ format: 'ASiC', document: xml }, 'signature_format', 'must be PAdES, CAdES, XAdES or JAdES'],
    [{ format: 'CAdES', document: xml, level: 'B-X' }, 'conformance_level', 'must be B-B, B-T, B-LT or B-LTA'],
    [
      { format: 'CAdES', document: xml, envelope: 'Enveloped' },
      'signed_envelope_property',
      'CAdES cannot be Enveloped',
    ],
    [{ format: 'JAdES', digest, envelope: 'Attached' }, 'signed_envelope_property', 'needs the document itself'],
    [{ format: 'PAdES', digest, level: 'B-LTA' }, 'conformance_level', 'cannot be made from a digest'],
    [{ format: 'CAdES', digest: digest.subarray(12) }, 'documentDigests', 'it has 20 bytes'],
    [{ format: 'CAdES', document: Buffer.alloc(0) }, 'documents', 'it is empty'],
    [{ format: 'CAdES', document: huge }, 'documents', 'at most 64 MiB'],
    [{ format: 'CAdES', document: xml, pdf: { field: 'Buyer' } }, 'documents', 'only a PDF'],
    [{ format: 'CAdES', document: xml, envelope: 'Parallel' }, 'documents', 'adds a signer to a CMS'],
    [{ format: 'CAdES', document: crowded, envelope: 'Parallel' }, 'documents', 'more than 1000 signers'],
    [{ format: 'JAdES', document: xml, envelope: 'Parallel' }, 'documents', 'adds a signer to a JWS'],
    [{ format: 'JAdES', document: xml, algorithm: sha512 }, 'signAlgo', 'only SHA-256'],
    [{ format: 'CAdES', document: xml, algorithm: { ...sha512, scheme: 'pss' } }, 'signAlgo', 'does not fit an EC key'],
  ])('refuses by name (%#)', async (request, field, cause) => {
    await expect(prepare([request])).rejects.toMatchObject({ field, message: expect.stringContaining(cause) });
  });

  it('refuses a level above B-B without a source of time stamps, and an expired certificate', async () => {
    await expect(prepare(oneOfEach('B-T'), { services: {} })).rejects.toThrow('B-T needs a time stamp');
    await expect(prepare(oneOfEach('B-B'), { now: daysFromNow(400) })).rejects.toMatchObject({
      reason: 'certificate_expired',
    });
  });

  it('takes from a digest exactly what the table lists', async () => {
    for (const format of formatNames) {
      const outcomes = await Promise.allSettled(levels.map((level) => prepare([{ format, level, digest }])));
      expect(levels.filter((_, index) => outcomes[index].status === 'fulfilled')).toEqual(formats[format].digestLevels);
    }
  });

  it('reads the names that clients send', () => {
    expect(['P', 'cades'].map((name) => readFormat(name))).toEqual(['PAdES', 'CAdES']);
    expect(['Ades-B', 'AdES-B-T', 'Ades-LT', 'b-lta'].map((name) => readLevel(name))).toEqual(levels);
    expect(readEnvelope('ENVELOPING')).toBe('Enveloping');
    expect(() => readLevel('constructor')).toThrow('Invalid parameter conformance_level: use Ades-B-B, ');
  });
});

describe('finishing', () => {
  it('waits on three rounds for a whole batch, and fetches each piece of revocation data once', async () => {
    // A call belongs to the round after the latest one of which any call has ended.
    let rounds = 0;
    const counted = (call) => async (request) => {
      const round = rounds + 1;
      const answer = await call(request);
      rounds = Math.max(rounds, round);
      return answer;
    };
    const watched = { timestamp: counted(services.timestamp), call: counted(callOutside) };
    await signAll([...oneOfEach('B-LTA'), ...oneOfEach('B-LTA')], { services: watched });
    expect(rounds).toBe(3);
    expect(pki.requests.toSorted()).toEqual(['/ca.crl', '/ocsp', '/root.crl', ...Array(16).fill('/tsa')]);
  });

  it('asks for 50 time stamps at a time, and for no more once one has failed', async () => {
    const requests = Array(60).fill({ format: 'CAdES', level: 'B-T', digest });
    const calls = [];
    const timestamp = (imprint) => {
      calls.push(calls.length === 0 ? Promise.reject(new Error('down')) : services.timestamp(imprint));
      return calls.at(-1);
    };
    await expect(signAll(requests, { services: { timestamp } })).rejects.toThrow('down');
    await Promise.allSettled(calls);
    expect(calls).toHaveLength(50);
  });

  it('keeps the order of a batch whose levels differ', async () => {
    const names = ['B-LTA', 'B-B', 'B-LTA', 'B-T'].map((level, index) => ({ level, name: `file-${index}` }));
    const { files } = await signAll(
      names.map((each) => ({ ...each, format: 'XAdES', envelope: 'Detached', document: xml })),
    );
    expect(files.map((file) => /URI="(file-\d)"/.exec(file.toString())[1])).toEqual(names.map(({ name }) => name));
  });

  it('keeps a lower level free of the validation data that its batch needed', async () => {
    const { files, validationInfo } = await signAll(
      ['B-T', 'B-LT'].map((level) => ({ format: 'XAdES', level, document: xml })),
    );
    expect(files.map((file) => file.includes('RevocationValues'))).toEqual([false, true]);
    expect(validationInfo).toBeUndefined();
  });

  it("gives validation info when asked, and unasked for a PDF's digest at B-LT", async () => {
    const asked = await signAll(oneOfEach('B-B'), { validationInfo: true });
    expect(asked.validationInfo).toMatchObject({
      certificates: expect.arrayContaining(holder.chain),
      ocspResponses: { length: 1 },
    });
    const unasked = await signAll([{ format: 'PAdES', level: 'B-LT', digest }]);
    expect(unasked.validationInfo.certificates).toContainEqual(pki.unit.der);
  });

  it('refuses signatures that are missing or in the wrong order', async () => {
    const { finish, signatures } = await prepare(oneOfEach('B-T'));
    await expect(finish(signatures.slice(1))).rejects.toThrow('one signature per file');
    await expect(finish(signatures.toReversed())).rejects.toThrow('does not verify');
    expect(pki.requests).toEqual([]);
  });

  it.each([
    ['a time-stamp service that is down', { tsa: 'down' }, 'unavailable'],
    ['a time stamp for another hash', { tsa: { otherHash: true } }, 'unavailable'],
    ['no status for the time-stamping unit', { crl: 'down' }, 'unavailable'],
    ['no status for the intermediate', { rootCrl: 'garbage' }, 'unavailable'],
  ])('gives no lower level for %s', async (_, faults, reason) => {
    pki.faults = faults;
    await expect(signAll(oneOfEach('B-LT'))).rejects.toMatchObject({ reason });
  });

  it('refuses a certificate that expired while the approval was open', async () => {
    const signer = newSigner('ECC_NIST_P256', { notAfter: daysFromNow(-1) });
    const { finish, signatures } = await signer.prepare(oneOfEach('B-T'), { now: daysFromNow(-2) });
    await expect(finish(signatures)).rejects.toMatchObject({ reason: 'certificate_expired' });
  });

  it('refuses a certificate without revocation data at B-LT', async () => {
    const signing = newSigner('ECC_NIST_P256', { pointers: [] }).signAll(oneOfEach('B-LT'));
    await expect(signing).rejects.toMatchObject({ reason: 'validation_data_missing' });
  });

  it('refuses a certificate that is revoked, even between the first check and the signature', async () => {
    const { finish, signatures } = await prepare(oneOfEach('B-LT'), { tryFirst: true });
    pki.revoke(holder);
    const revoked = { reason: 'certificate_revoked' };
    await expect(finish(signatures)).rejects.toMatchObject(revoked);
    await expect(prepare(oneOfEach('B-LT'), { tryFirst: true })).rejects.toMatchObject(revoked);
  });
});

it.each(['CAdES', 'XAdES', 'JAdES'])('reads the content of a detached %s B-LTA once, in pieces', async (format) => {
  let passes = 0;
  const document = {
    length: documentLimits.embeddedBytes * 2,
    *pieces() {
      passes++;
      yield* [xml.subarray(0, 3), xml.subarray(3)];
    },
  };
  const { documents, finish, signatures } = await prepare([{ format, level: 'B-LTA', envelope: 'Detached', document }]);
  expect((await finish(signatures)).documents).toMatchObject([{ detached: true }]);
  expect([passes, documents[0].contentDigest]).toEqual([1, digest]);
});

it.each([
  ['base64', (cms) => cms.toString('base64')],
  ['base64 in lines', (cms) => cms.toString('base64').replace(/.{76}/g, '$&\r\n')],
  ['PEM', (cms) => toPem('PKCS7', cms)],
  ['PEM in UTF-16', (cms) => Buffer.from(`\ufeff${toPem('CMS', cms)}`, 'utf16le')],
])('Parallel reads a CMS signature in %s, and writes DER', async (_, encode) => {
  const first = await signOne({ format: 'CAdES', envelope: 'Attached', document: xml });
  const both = await signOne({ format: 'CAdES', envelope: 'Parallel', document: Buffer.from(encode(first)) });
  expect(both[0]).toBe(0x30);
  expect(await readSignatures(both)).toMatchObject(Array(2).fill({ verifies: true, intact: true }));
});
