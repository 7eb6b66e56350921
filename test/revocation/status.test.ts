import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import * as der from '../../lib/formats/asn1/der.ts';
import { toPem } from '../../lib/formats/asn1/pem.ts';
import { RevocationChecker } from '../../lib/formats/revocation/checker.ts';
import {
  certify,
  daysFromNow,
  distributionPoint,
  extension,
  OCSP_SIGNING,
  purposes,
  roles,
} from '../support/pki/certificates.ts';
import { makeCrl } from '../support/pki/status.ts';
import { startStandInPki } from '../support/stand-in-pki.ts';

let pki;
beforeAll(async () => {
  pki = await startStandInPki();
});
beforeEach(() => pki.reset());
afterAll(() => pki.close());

const statusOf = (holder, options) => new RevocationChecker(options).statusOf(holder.der, holder.chain);
const unavailable = (text) => ({ reason: 'unavailable', message: expect.stringContaining(text) });
const stale = () => ({ thisUpdate: daysFromNow(-3), nextUpdate: daysFromNow(-2) });

describe.each(['ocsp', 'crl'])('by %s', (way) => {
  const issue = (options) => pki.issue({ pointers: [way], ...options });

  test('tells a good certificate from a revoked one', async () => {
    const [good, revoked] = [issue(), issue()];
    pki.revoke(revoked, 'superseded');
    expect(await statusOf(good)).toMatchObject({ status: 'good' });
    expect(await statusOf(revoked)).toMatchObject({ status: 'revoked', reason: 'superseded', time: expect.any(Date) });
  });

  test.each([
    ['HTTP 503', () => 'down'],
    ['cannot be read', () => 'garbage'],
    ['ran out', stale],
    ['ran out', () => ({ thisUpdate: daysFromNow(-2), nextUpdate: null })],
    ['in the future', () => ({ thisUpdate: daysFromNow(0.5) })],
    ['older than the certificate', () => ({ thisUpdate: daysFromNow(-31) })],
    ['SHA-1, which is no longer safe. Ask the CA for SHA-256', () => ({ isSha1: true })],
    ['signed', () => ({ signer: pki.root })],
    ['critical extension 1.2.3', () => ({ extensions: [extension('1.2.3', der.integer(1), true)] })],
  ])('learns nothing from an answer: %s', async (text, fault) => {
    pki.faults[way] = fault();
    await expect(statusOf(issue())).rejects.toMatchObject(unavailable(text));
  });

  test('takes an answer that was signed in advance, for as long as it is current', async () => {
    pki.faults[way] = { thisUpdate: daysFromNow(-2) };
    expect(await statusOf(issue())).toMatchObject({ status: 'good' });
  });

  test('believes old news of a revocation, but not of a hold, and no forged news', async () => {
    const [revoked, held] = [issue(), issue()];
    pki.revoke(revoked);
    pki.revoke(held, 'certificateHold');
    pki.faults[way] = stale();
    expect(await statusOf(revoked)).toMatchObject({ status: 'revoked' });
    await expect(statusOf(held)).rejects.toMatchObject(unavailable('ran out'));
    pki.faults[way] = { signer: issue() };
    await expect(statusOf(revoked)).rejects.toMatchObject(unavailable('signed'));
  });
});

describe('an OCSP responder', () => {
  const signer = () => pki.issue({ pointers: ['ocsp'] });
  const withoutNoCheck = (pointers) => pki.issue({ extensions: [purposes([OCSP_SIGNING])], pointers });

  test('may be the CA itself', async () => {
    pki.faults.ocsp = { signer: pki.intermediate };
    expect(await statusOf(signer())).toMatchObject({ status: 'good', evidence: { certificates: [] } });
  });

  test.each([
    ['nor its responder', () => ({ signer: certify('Of another CA', pki.root, { extensions: roles.responder }) })],
    ['has expired', () => ({ signer: pki.issue({ extensions: roles.responder, notAfter: daysFromNow(-1) }) })],
    ['another certificate', () => ({ serial: der.integer(5) })],
    ['does not know', () => ({ unknown: true })],
    ['neither a CRL nor ocsp-nocheck', () => ({ signer: withoutNoCheck([]) })],
  ])('is not believed: %s', async (text, fault) => {
    pki.faults.ocsp = fault();
    await expect(statusOf(signer())).rejects.toMatchObject(unavailable(text));
  });

  test('without ocsp-nocheck is itself looked up in the CRL', async () => {
    const responder = withoutNoCheck(['crl']);
    pki.faults.ocsp = { signer: responder };
    const { evidence } = await statusOf(signer());
    expect(evidence).toMatchObject({ certificates: [responder.der], crls: [expect.any(Buffer)] });
    pki.revoke(responder);
    await expect(statusOf(signer())).rejects.toMatchObject(unavailable('has a revoked certificate'));
  });

  test('that is down gives way to the CRL', async () => {
    pki.faults.ocsp = 'down';
    expect(await statusOf(pki.issue())).toMatchObject({ status: 'good', evidence: { ocspResponses: [] } });
    expect(pki.requests).toEqual(['/ocsp', '/ca.crl']);
  });
});

describe('a CRL', () => {
  const scoped = (...fields) => ({ extensions: [extension('2.5.29.28', der.sequence(...fields), true)] });
  const flag = (number) => der.tlv(der.TAG.context + number, Uint8Array.of(0xff));

  test('that is one part of several counts only for the certificates in that part', async () => {
    const signer = pki.issue({ pointers: ['crl'] });
    pki.faults.crl = scoped(distributionPoint(`${pki.url}/ca.crl`), flag(1));
    expect(await statusOf(signer)).toMatchObject({ status: 'good' });
    const someReasons = der.tlv(der.TAG.context + 3, Uint8Array.of(6, 0x40));
    for (const field of [distributionPoint(`${pki.url}/other.crl`), flag(2), someReasons, flag(4), flag(5)]) {
      pki.faults.crl = scoped(field);
      await expect(statusOf(signer)).rejects.toMatchObject(unavailable('does not cover'));
    }
  });

  test('of 50,000 entries, in PEM, is searched to its end', async () => {
    const [good, revoked] = [pki.issue({ pointers: ['crl'] }), pki.issue({ pointers: ['crl'] })];
    const serials = [...Array.from({ length: 49_999 }, (_, place) => der.integer(place + 1)), revoked.serial];
    const entries = serials.map((serial) => ({ serial, time: new Date(), reason: 'keyCompromise' }));
    const file = Buffer.from(toPem('X509 CRL', makeCrl(pki.intermediate, entries)));
    const checker = new RevocationChecker({ call: async () => file });
    expect((await checker.statusOf(good.der, good.chain)).status).toBe('good');
    expect((await checker.statusOf(revoked.der, revoked.chain)).status).toBe('revoked');
  });
});
