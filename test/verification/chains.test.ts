import { generateKeyPairSync } from 'node:crypto';
import { expect, it } from 'vitest';
import * as der from '../../lib/formats/asn1/der.ts';
import { factsOf } from '../../lib/formats/certificates/reading/certificate-facts.ts';
import { checkChain } from '../../lib/formats/verification/steps/chain.ts';
import { certify, daysFromNow, extension, IS_CA, keyUsage, purposes, roles, uri } from '../support/pki/certificates.ts';

const root = certify('Root', undefined, { extensions: roles.authority });

function codesOf(leaf, pool = leaf.chain, anchor = root) {
  const known = { anchors: [factsOf(anchor.der)], pool: pool.map(factsOf) };
  return checkChain(factsOf(leaf.der), 'signing', new Date(), known).problems.map(({ code }) => code);
}

const BARE = Buffer.of();

/** A CA for each list of extensions but the last, which is the signer's. A `BARE` one is not marked as a CA. */
function chainOf(...members: Buffer[][]) {
  const cas = members
    .slice(0, -1)
    .map((extensions) => (extensions.includes(BARE) ? extensions : [IS_CA, ...extensions]));
  const issuer = cas.reduce((above, extensions, place) => certify(`CA ${place}`, above, { extensions }), root);
  return certify('Signer', issuer, { extensions: members.at(-1) });
}

const critical = (oid, ...fields) => extension(oid, der.sequence(...fields), true);
const pathLength = (length) => [BARE, critical('2.5.29.19', der.boolean(true), der.integer(length))];
const email = (text) => der.tlv(0x81, Buffer.from(text));
const dns = (text) => der.tlv(0x82, Buffer.from(text));
const directory = (text) => der.tagged(4, der.sequence(der.set(der.sequence(der.oid('2.5.4.3'), der.utf8(text)))));
const permits = (name) => critical('2.5.29.30', der.tagged(0, der.sequence(name)));
const excludes = (name) => critical('2.5.29.30', der.tagged(1, der.sequence(name)));
const alsoCalled = (name) => critical('2.5.29.17', name);
const policy = (oid) => critical('2.5.29.32', der.sequence(der.oid(oid)));
const ANY = '2.5.29.32.0';
const needsPolicy = critical('2.5.29.36', der.tlv(0x80, Buffer.of(0)));
const needsPolicyUnmapped = critical('2.5.29.36', der.tlv(0x80, Buffer.of(0)), der.tlv(0x81, Buffer.of(0)));
const maps = (from, to) => critical('2.5.29.33', der.sequence(der.oid(from), der.oid(to)));
const inhibitsAny = extension('2.5.29.54', der.integer(0), true);

it.each([
  ['a path as long as is allowed', [pathLength(1), [], []]],
  ['a permitted subject, in another case', [[permits(directory('SIGNER'))], []]],
  ['a permitted address', [[permits(email('a.example'))], [alsoCalled(email('x@A.example'))]]],
  ['a host that only ends like an excluded one', [[excludes(dns('a.example'))], [alsoCalled(dns('ba.example'))]]],
  ['a constraint on a kind of name that nobody has', [[permits(uri('a.example'))], []]],
  ['the policy that is required', [[needsPolicy, policy('1.2.3')], [policy('1.2.3')]]],
  ['any policy', [[needsPolicy, policy(ANY)], [policy('1.2.3')]]],
  ['a mapped policy', [[needsPolicy, policy('1.2.3'), maps('1.2.3', '1.2.4')], [policy('1.2.4')]]],
  ['a purpose of mail', [[], [purposes(['1.3.6.1.5.5.7.3.4'], true)]]],
])('a chain may have %s', (_, members) => expect(codesOf(chainOf(...members))).toEqual([]));

it.each([
  ['an issuer that is no CA', [[BARE], []]],
  ['too long a path', [pathLength(0), [], []]],
  ['a subject that is not permitted', [[permits(directory('Other'))], []]],
  ['an excluded CA', [[excludes(directory('ca  1'))], [], []]],
  ['an address that is not permitted', [[permits(email('a.example'))], [alsoCalled(email('x@ba.example'))]]],
  ['an excluded host', [[excludes(dns('a.example'))], [alsoCalled(dns('b.a.example'))]]],
  ['a constraint that is not enforced', [[permits(uri('a.example'))], [alsoCalled(uri('http://a.example'))]]],
  ['no policy where one is required', [[needsPolicy, policy('1.2.3')], []]],
  ['another policy', [[needsPolicy, policy('1.2.3')], [policy('1.2.4')]]],
  ['any policy where that is inhibited', [[needsPolicy, policy('1.2.3'), inhibitsAny], [policy(ANY)]]],
  [
    'a mapping where that is inhibited',
    [[needsPolicyUnmapped, policy('1.2.3')], [policy('1.2.3'), maps('1.2.3', '1.2.4')], [policy('1.2.4')]],
  ],
  ['an unknown critical extension in the signer', [[], [critical('1.2.3')]]],
  ['an unknown critical extension in a CA', [[critical('1.2.3')], []]],
  ['a key for encryption', [[], [keyUsage(0x20)]]],
  ["a web server's certificate", [[], [purposes(['1.3.6.1.5.5.7.3.1', '1.3.6.1.5.5.7.3.2'])]]],
  ["a time-stamping unit's certificate", [[], roles.timestamping]],
])('a chain may not have %s', (_, members) => expect(codesOf(chainOf(...members))).toEqual(['chain-constraint']));

it('does not go through a namesake of the root, or a CA that may not certify', () => {
  const namesake = certify('Root', undefined, { extensions: roles.authority });
  expect(codesOf(certify('Signer', namesake))).toEqual(['untrusted']);
  expect(codesOf(chainOf([keyUsage(0x02)], []))).toEqual(['untrusted']);
});

it('does not let a trusted signer vouch for others', () => {
  const trusted = certify('Trusted', undefined, { extensions: [] });
  expect(codesOf(trusted, [], trusted)).toEqual([]);
  expect(codesOf(certify('Signer', trusted), [], trusted)).toEqual(['chain-constraint']);
});

it('does not rely on a short key', () => {
  const publicKey = generateKeyPairSync('rsa', { modulusLength: 1024 }).publicKey.export({
    type: 'spki',
    format: 'der',
  });
  expect(codesOf(certify('Signer', root, { publicKey }))).toEqual(['weak-algorithm']);
});

it("takes a CA's renewed certificate where the first has expired", () => {
  const first = certify('CA', root, { extensions: roles.authority, notAfter: daysFromNow(-1) });
  const publicKey = factsOf(first.der).publicKey.export({ type: 'spki', format: 'der' });
  const renewed = certify('CA', root, { extensions: roles.authority, publicKey });
  const signer = certify('Signer', first);
  expect(codesOf(signer)).toEqual(['expired']);
  expect(codesOf(signer, [first.der, renewed.der])).toEqual([]);
});
