import { createHash, sign } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { verifyDocument } from '../../client/index.ts';
import * as der from '../../lib/formats/asn1/der.ts';
import { oids } from '../../lib/formats/asn1/oids.ts';
import { toPem } from '../../lib/formats/asn1/pem.ts';
import { factsOf } from '../../lib/formats/certificates/reading/certificate-facts.ts';
import { attribute, bindingAttributes } from '../../lib/formats/cms/attributes.ts';
import { unsignedData, writeSignedData } from '../../lib/formats/cms/signed-data.ts';
import { useLocalEngine } from '../documents/local-engine.ts';
import { ECDSA_SHA256 } from '../support/pki/certificates.ts';
import { buildPdf, replaced, textOf } from '../tools/pdf-builder.ts';
import { sampleObjects } from '../tools/sample-pdf.ts';
import { outcomeOf } from './verdicts.ts';

const { pki, signOne } = await useLocalEngine();
const trust = [pki.root.der];
const outcome = (file, more = {}) => outcomeOf(Buffer.from(file), { trust, ...more });
const order = Buffer.from('<order><price>100</price></order>');
const holder = pki.issue();
const digest = (data, hash = 'sha256') => createHash(hash).update(data).digest();

describe.each(['CAdES', 'XAdES', 'JAdES'])('%s', (format) => {
  it('needs its document if it is detached, and takes no other', async () => {
    const signed = await signOne({ format, envelope: 'Detached', level: 'B-LTA', document: order });
    expect(await outcome(signed, { content: order, offline: true })).toBe('valid');
    expect(await outcome(signed)).toBe('indeterminate content-missing');
    expect(await outcome(signed, { content: Buffer.from('other') })).toBe('invalid content-changed');
  });

  it('does not vouch for a given document if it holds another', async () => {
    const signed = await signOne({ format, document: order });
    expect(await outcome(signed, { content: order })).toBe('valid');
    expect(await outcome(signed, { content: Buffer.from('other') })).toBe('indeterminate unsigned-part');
  });
});

describe('XML', async () => {
  const enveloped = await signOne({ format: 'XAdES', document: order });
  const enveloping = await signOne({ format: 'XAdES', envelope: 'Enveloping', document: order });
  const END = '</ds:Signature>';

  it.each([
    ['an object', enveloped, END, `<ds:Object><price>900</price></ds:Object>${END}`],
    ['an object of text', enveloping, '<ds:Object', '<ds:Object>OTAw</ds:Object>$&'],
    ['an element in KeyInfo', enveloped, '<ds:X509Data>', '<price>900</price>$&'],
    ['text in the signature', enveloped, END, `900${END}`],
    ['a wrapper', enveloping, /<ds:Signature .*/s, '<order><price>900</price>$&</order>'],
    ['a style sheet', enveloping, '<ds:Signature ', '<?xml-stylesheet href="other.xsl"?>$&'],
    [
      'second signed properties',
      enveloped,
      /<xades:SignedProperties .*<\/xades:SignedProperties>/s,
      (all) => all.replace(/Id="[^"]*"/, '') + all,
    ],
  ])('%s that is added is not signed', async (_, signed, from, to) => {
    expect(await outcome(replaced(signed, from, to))).toBe('indeterminate unsigned-part');
  });

  it('a PDF in a comment is not vouched for under the name of a PDF', async () => {
    const verdictAsPdf = async (bytes) => (await verifyDocument({ bytes, name: 'order.PDF' }, { trust })).verdict;
    const both = Buffer.from(`${enveloped}<!--${textOf(buildPdf(sampleObjects()))}-->`);
    expect([await outcome(both), await verdictAsPdf(both)]).toEqual(['valid', 'indeterminate']);
    expect(await verdictAsPdf(enveloped)).toBe('valid');
  });

  it('an id that two elements have is followed to neither', async () => {
    const twice = replaced(enveloping, /<ds:Object [^>]*>[^<]*<\/ds:Object>/, '$&$&');
    expect(await verifyDocument(twice, { trust })).toMatchObject({
      verdict: 'indeterminate',
      signatures: [{ intact: null, problems: [{ code: 'malformed' }] }],
    });
  });

  it('a second SignedInfo, a DOCTYPE and an unknown transform are not judged', async () => {
    expect(await outcome(replaced(enveloped, /<ds:SignedInfo.*<\/ds:SignedInfo>/s, '$&$&'))).toMatch(/malformed$/);
    expect(await outcome(`<!DOCTYPE order>${enveloped}`)).toBe('indeterminate unreadable');
    const transformed = replaced(enveloped, /http:[^"]*enveloped-signature/, 'urn:other');
    expect(await outcome(transformed)).toBe('invalid signature-wrong unsupported');
  });
});

describe('JWS', () => {
  const payload = order.toString('base64url');
  function jws(members, hash = 'sha256') {
    const header = { alg: 'ES256', x5c: holder.chain.map((each) => each.toString('base64')), ...members };
    const text = Buffer.from(JSON.stringify(header)).toString('base64url');
    const value = sign(hash, Buffer.from(`${text}.${payload}`), { key: holder.privateKey, dsaEncoding: 'ieee-p1363' });
    return { payload, protected: text, signature: value.toString('base64url') };
  }

  it.each([
    ['valid', jws({ crit: ['sigT'], sigT: '2030-01-01T00:00:00Z' })],
    ['indeterminate unsupported', jws({ crit: ['exp'], exp: 1 })],
    ['indeterminate unsupported', jws({ alg: 'HS256' })],
    ['indeterminate unsupported', jws({ alg: 'ES512' }, 'sha512')],
    ['indeterminate malformed', jws({ crit: [] })],
    ['indeterminate malformed', jws({ b64: false })],
    ['indeterminate malformed', { ...jws({}), header: { alg: 'none' } }],
    ['indeterminate signer-unbound', jws({ 'x5t#S256': digest(pki.unit.der).toString('base64url') })],
  ])('%s (%#)', async (expected, signed) => expect(await outcome(JSON.stringify(signed))).toBe(expected));

  it('a second payload is not signed', async () => {
    expect(await outcome(JSON.stringify(jws({})).replace('{', '{"p\\u0061yload":"OTAw",'))).toBe(
      'indeterminate unsigned-part',
    );
  });
});

describe('CMS', () => {
  const facts = factsOf(holder.der);
  const usual = bindingAttributes(facts, oids.data, digest(order));
  const SHA1 = { name: 'sha1', oid: '1.3.14.3.2.26', algorithm: der.algorithm('1.2.840.10045.4.1') };
  const SHA256 = { name: 'sha256', oid: '2.16.840.1.101.3.4.2.1', algorithm: ECDSA_SHA256 };

  function signerInfo(attributes, { hash = SHA256, countersign = undefined } = {}) {
    const value = sign(hash.name, attributes ? der.set(...attributes) : order, holder.privateKey);
    return der.sequence(
      der.integer(1),
      der.sequence(facts.issuer, facts.serial),
      der.algorithm(hash.oid),
      attributes && der.retag(0xa0, der.set(...attributes)),
      hash.algorithm,
      der.octets(value),
      countersign && der.tagged(1, attribute(oids.countersignature, countersign(value))),
    );
  }
  const cms = (info, certificates = holder.chain) =>
    writeSignedData({ ...unsignedData(order), certificates, signerInfos: [info] });
  const over = (value) => signerInfo(bindingAttributes(facts, oids.data, digest(value)).slice(1));

  it.each([
    ['as it should be', 'valid', cms(signerInfo(usual))],
    ['in PEM', 'valid', toPem('PKCS7', cms(signerInfo(usual)))],
    ['countersigned', 'valid', cms(signerInfo(usual, { countersign: over }))],
    ['falsely countersigned', 'invalid content-changed', cms(signerInfo(usual, { countersign: () => over('x') }))],
    ['without attributes', 'indeterminate signer-unbound unsupported', cms(signerInfo(undefined))],
    ['without a content type', 'indeterminate malformed', cms(signerInfo(usual.slice(1)))],
    ['with two digests', 'indeterminate malformed', cms(signerInfo([...usual, usual[1]]))],
    ['that names no certificate', 'indeterminate signer-unbound', cms(signerInfo(usual.slice(0, 2)))],
    [
      'that names another certificate',
      'indeterminate signer-unbound',
      cms(signerInfo(bindingAttributes(factsOf(pki.unit.der), oids.data, digest(order)))),
    ],
    ['without its certificate', 'indeterminate malformed', cms(signerInfo(usual), [pki.root.der])],
    [
      'with SHA-1',
      'indeterminate weak-algorithm',
      cms(signerInfo(bindingAttributes(facts, oids.data, digest(order, 'sha1')), { hash: SHA1 })),
    ],
    ['with more after it', 'indeterminate unsigned-part', Buffer.concat([cms(signerInfo(usual)), order])],
    ['with no signer', 'unsigned', writeSignedData(unsignedData(order))],
  ])('%s is %s', async (_, expected, file) => expect(await outcome(file)).toBe(expected));
});
