import { afterEach, describe, expect, it, vi } from 'vitest';
import { verifyDocument } from '../../client/index.ts';
import * as der from '../../lib/formats/asn1/der.ts';
import { fieldsOf, octetsOf, readDer } from '../../lib/formats/asn1/der-reader.ts';
import { factsOf } from '../../lib/formats/certificates/reading/certificate-facts.ts';
import { allBytes, bytesSource } from '../../lib/formats/pdf/reading/source.ts';
import { appendValidationData } from '../../lib/formats/pdf/signing/validation-data.ts';
import { ocspRequest, wholeResponse } from '../../lib/formats/revocation/ocsp.ts';
import { timestampClient } from '../../lib/formats/timestamps/client.ts';
import { useLocalEngine } from '../documents/local-engine.ts';
import { serveOnLoopback } from '../support/loopback-server.ts';
import {
  certify,
  daysFromNow,
  distributionPoint,
  extension,
  NO_CHECK,
  OCSP_SIGNING,
  purposes,
  roles,
  signed as signedBody,
} from '../support/pki/certificates.ts';
import { answerOcsp, makeCrl } from '../support/pki/status.ts';
import { answerTimestamp } from '../support/pki/tokens.ts';
import { samplePdf } from '../tools/sample-pdf.ts';
import { outcomeOf } from './verdicts.ts';

const { pki, services, holder, signOne, newSigner } = await useLocalEngine();
const trust = [pki.root.der];
const outcome = (file, more = {}) => outcomeOf(file, { trust, ...more });
const pdf = await samplePdf();
const signedAt = (level, format = 'PAdES', options = {}) =>
  signOne({ format, level, document: format === 'PAdES' ? pdf : Buffer.from('<order/>') }, options);
const wait = (days) => vi.useFakeTimers({ toFake: ['Date'], now: daysFromNow(days) });

afterEach(() => vi.useRealTimers());

/** Signs with a signature time stamp from this unit. An archive time stamp is from the usual one. */
async function stampedBy(unit, level, format?) {
  const server = await serveOnLoopback(async (_, body) => answerTimestamp(body, unit));
  const sources = [timestampClient({ url: server.url })];
  const timestamp = (imprint) => (sources.pop() ?? services.timestamp)(imprint);
  return signedAt(level, format, { services: { timestamp } }).finally(() => server.close());
}

const bytesOf = (fields) => fields.map(({ bytes }) => bytes);

describe.each(['PAdES', 'CAdES', 'XAdES', 'JAdES'])('%s', (format) => {
  it.each(['B-B', 'B-T', 'B-LT', 'B-LTA'])(
    'at %s is valid, and outlives its certificate from B-LT on',
    async (level) => {
      const signed = await signedAt(level, format);
      const isLongTerm = level.startsWith('B-L');
      const [signature] = (await verifyDocument(signed, { trust })).signatures;
      expect(signature).toMatchObject({ verdict: 'valid', intact: true, format, level, problems: [], warnings: [] });
      expect(signature).toMatchObject({
        signer: 'CN=Stand-in signer',
        timestampedBy: level === 'B-B' ? undefined : 'CN=Stand-in TSA',
        verifiableUntil: factsOf((isLongTerm ? pki.root : holder).der).notAfter.toISOString(),
      });
      expect(Math.abs(Date.parse(signature.signedAt) - Date.now())).toBeLessThan(600_000);
      expect(await outcome(signed, { at: daysFromNow(400), offline: true })).toMatch(
        isLongTerm ? /^valid$/ : /expired/,
      );
    },
  );

  it('outlives its time-stamping unit only under an archive time stamp', async () => {
    const unit = pki.issue({
      commonName: 'Old unit',
      extensions: roles.timestamping,
      pointers: ['crl'],
      notAfter: daysFromNow(380),
    });
    const [longTerm, archived] = [await stampedBy(unit, 'B-LT', format), await stampedBy(unit, 'B-LTA', format)];
    const later = { trust, at: daysFromNow(400), offline: true };
    expect(await outcome(longTerm, later)).toMatch(/^indeterminate expired/);
    const { signatures } = await verifyDocument(archived, later);
    expect(signatures).toMatchObject([{ verdict: 'valid', timestampedBy: 'CN=Old unit' }]);
  });
});

describe('a revocation', () => {
  it('spoils only what is not proven to be older', async () => {
    const [bare, stamped] = [await signedAt('B-B'), await signedAt('B-T')];
    wait(0.01);
    pki.revoke(holder);
    expect([await outcome(bare), await outcome(stamped)]).toEqual(['invalid revoked', 'valid']);
    pki.revoke(pki.unit);
    expect(await outcome(stamped)).toBe('invalid revoked');
  });

  it('of a CA spoils its signers, whose addresses are then not followed', async () => {
    const signed = await signedAt('B-B');
    pki.revoke(pki.intermediate);
    expect([await outcome(signed), pki.requests]).toEqual(['invalid revoked', ['/root.crl']]);
  });

  it("counts though the signer's certificate has a responder's mark", async () => {
    const marked = newSigner(undefined, { extensions: [...roles.signer, NO_CHECK] });
    const signed = await marked.signOne({ format: 'PAdES', document: pdf });
    expect(await outcome(signed, { offline: true })).toBe('indeterminate revocation-unknown');
    pki.revoke(marked.holder);
    expect(await outcome(signed)).toBe('invalid revoked');
  });

  it('wins over an answer of good, even from a CRL that lists only what is new', async () => {
    const revoked = [{ serial: holder.serial, time: daysFromNow(-1), reason: 'keyCompromise' }];
    const delta = makeCrl(pki.intermediate, revoked, { extensions: [extension('2.5.29.27', der.integer(1), true)] });
    expect(await outcome(await signedAt('B-LT'), { crls: [delta], offline: true })).toBe('invalid revoked');
  });
});

it("a time stamp needs its unit's certificate only somewhere in the file, or among the trusted", async () => {
  async function timestamp(imprint) {
    const stamp = await services.timestamp(imprint);
    const [type, wrapped] = fieldsOf(readDer(stamp.token));
    const bare = bytesOf(fieldsOf(fieldsOf(wrapped)[0])).toSpliced(3, 1);
    return { ...stamp, token: der.sequence(type.bytes, der.tagged(0, der.sequence(...bare))) };
  }
  async function unitAt(level, trust) {
    const signed = await signedAt(level, 'PAdES', { services: { timestamp } });
    return (await verifyDocument(signed, { trust })).signatures[0].timestampedBy;
  }
  expect(await unitAt('B-T', trust)).toBeUndefined();
  expect(await unitAt('B-T', [...trust, pki.unit.der])).toBe('CN=Stand-in TSA');
  expect(await unitAt('B-LT', trust)).toBe('CN=Stand-in TSA');
});

describe('a time stamp proves nothing, and spoils nothing,', () => {
  async function expectNoProof(signed, cause, more = {}) {
    const [signature] = (await verifyDocument(signed, { trust, ...more })).signatures;
    expect(signature).toMatchObject({ verdict: 'valid', timestampedAt: undefined });
    expect(signature.warnings).toEqual([expect.stringContaining(cause)]);
  }

  it('from a unit that is not trusted', async () => {
    const unit = certify('Other', certify('Root', undefined, { extensions: roles.authority }), {
      extensions: roles.timestamping,
    });
    await expectNoProof(await stampedBy(unit, 'B-T'), 'does not chain to a trusted root');
  });

  it('over something else', async () => {
    const timestamp = ({ hash }) => services.timestamp({ digest: Buffer.alloc(hash.bytes), hash });
    await expectNoProof(await signedAt('B-T', 'CAdES', { services: { timestamp } }), 'It is for other data.');
  });

  it('from after the time that is judged', async () => {
    await expectNoProof(await signedAt('B-T'), 'still to come', { at: daysFromNow(-1) });
  });
});

describe('revocation data', async () => {
  const signed = await signedAt('B-B');
  const rootCrl = makeCrl(pki.root, []);
  const request = ocspRequest(factsOf(holder.der), factsOf(pki.intermediate.der));
  const crl = (options, ca = pki.intermediate) => ({ crls: [rootCrl, makeCrl(ca, [], options)] });
  const ocsp = (options, crls = []) => ({
    crls: [rootCrl, ...crls],
    ocspResponses: [answerOcsp(request, pki.responder, [], options)],
  });
  const scope = (...fields) => ({ extensions: [extension('2.5.29.28', der.sequence(...fields), true)] });
  const withData = (data) =>
    allBytes(appendValidationData(bytesSource(signed), { certificates: [], ocspResponses: [], ...data }));
  const unchecked = pki.issue({ extensions: [purposes([OCSP_SIGNING])] });
  const revocationOf = ({ serial }) =>
    makeCrl(pki.intermediate, [{ serial, time: daysFromNow(-9), reason: 'keyCompromise' }], {
      nextUpdate: daysFromNow(-1),
      thisUpdate: daysFromNow(-2),
    });

  function withEntryExtension(isCritical) {
    const fields = bytesOf(fieldsOf(fieldsOf(readDer(makeCrl(pki.intermediate, [])))[0]));
    const extensions = der.sequence(extension('1.2.3.4', der.NULL, isCritical));
    const entries = der.sequence(der.sequence(der.integer(1), der.time(new Date()), extensions));
    return {
      crls: [rootCrl, signedBody(der.sequence(...fields.toSpliced(5, 0, entries)), pki.intermediate.privateKey)],
    };
  }
  function bareAnswer(signer, certificates) {
    const [, wrapped] = fieldsOf(readDer(answerOcsp(request, signer, [])));
    const basic = fieldsOf(readDer(octetsOf(fieldsOf(fieldsOf(wrapped)[0])[1])));
    const ocspResponses = [wholeResponse(der.sequence(...bytesOf(basic).slice(0, 3)))];
    return { crls: [rootCrl], ocspResponses, certificates };
  }
  const stranger = certify('Other', pki.root, { extensions: roles.responder });

  it.each([
    ['a current CRL', crl({})],
    ['a CRL with an unknown extension on an entry', withEntryExtension(false)],
    ['an answer whose responder is elsewhere in the file', bareAnswer(pki.responder, [pki.responder.der])],
    ["an answer of the CA's responder", ocsp({})],
  ])('%s counts', async (_, data) => expect(await outcome(withData(data), { offline: true })).toBe('valid'));

  it.each([
    ['a CRL that has run out', crl({ thisUpdate: daysFromNow(-3), nextUpdate: daysFromNow(-1) })],
    ['a CRL from before the certificate', crl({ thisUpdate: daysFromNow(-40) })],
    ['a CRL from the future', crl({ thisUpdate: daysFromNow(1), nextUpdate: daysFromNow(2) })],
    ['a CRL by another key', crl({ signer: pki.root })],
    ['a CRL of another CA', crl({}, pki.root)],
    ['a CRL of another part', crl(scope(distributionPoint('http://127.0.0.1/other.crl')))],
    ['a CRL of CAs', crl(scope(der.tlv(0x82, Buffer.of(0xff))))],
    ['a CRL of what is new', crl({ extensions: [extension('2.5.29.27', der.integer(1))] })],
    ['a CRL with an unknown critical extension on an entry', withEntryExtension(true)],
    ['an answer whose responder is nowhere', bareAnswer(pki.responder, [])],
    ["an answer by another CA's responder that is in the file", bareAnswer(stranger, [stranger.der])],
    ['an answer by a signer', ocsp({ signer: pki.issue() })],
    ["an answer by another CA's responder", ocsp({ signer: stranger })],
    ['an answer by a responder of unknown status', ocsp({ signer: unchecked })],
    ['an answer by a revoked responder', ocsp({}, [revocationOf(pki.responder)])],
    ['an answer of unknown', ocsp({ unknown: true })],
  ])('%s does not count', async (_, data) => {
    expect(await outcome(withData(data), { offline: true })).toBe('indeterminate revocation-unknown');
  });

  it('from after the expiry counts only if its CA keeps expired certificates', async () => {
    const stamped = await signedAt('B-T');
    const keeps = [extension('2.5.29.60', der.generalizedTime(new Date()))];
    wait(400);
    expect(await outcome(stamped, { offline: true, ...crl({}) })).toBe('indeterminate revocation-unknown');
    expect(await outcome(stamped, { offline: true, ...crl({ extensions: keeps }) })).toBe('valid');
  });

  it('is not fetched offline, nor for a chain that is not trusted', async () => {
    expect(await outcome(signed, { offline: true })).toBe('indeterminate revocation-unknown');
    expect(await outcome(signed, { trust: [] })).toBe('indeterminate untrusted');
    expect(pki.requests).toEqual([]);
  });

  it('that cannot be fetched is named as the cause', async () => {
    Object.assign(pki.faults, { ocsp: 'down', crl: 'down' });
    const [{ problems }] = (await verifyDocument(signed, { trust })).signatures;
    expect(problems).toEqual([{ code: 'revocation-unknown', message: expect.stringContaining('HTTP 503') }]);
  });
});
