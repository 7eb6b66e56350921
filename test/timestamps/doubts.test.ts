import { generateKeyPairSync } from 'node:crypto';
import { expect, test } from 'vitest';
import { hashAlgorithms } from '../../lib/basics/algorithms/algorithms.ts';
import * as der from '../../lib/formats/asn1/der.ts';
import { timestampsThrough } from '../../lib/formats/timestamps/client.ts';
import { doubtsAbout } from '../../lib/formats/timestamps/doubts.ts';
import { certify, daysFromNow, extension, keyUsage, roles } from '../support/pki/certificates.ts';
import { answerTimestamp } from '../support/pki/tokens.ts';

const root = certify('Root', undefined, { extensions: roles.authority });
const [, timeStamping] = roles.timestamping;
const nameOf = ({ name }) => der.tagged(4, name);

async function doubts({ ca: caOptions = {}, extensions = roles.timestamping, token = (_unit) => ({}) }) {
  const ca = certify('CA', root, { extensions: roles.authority, ...caOptions });
  const unit = certify('Unit', ca, { extensions });
  const source = timestampsThrough(async (query) => answerTimestamp(query, unit, token(unit)));
  return doubtsAbout(await source({ digest: Buffer.alloc(32), hash: hashAlgorithms.sha256 }), []).join('\n');
}

test('a token that states its own name and serial number raises none', async () => {
  expect(await doubts({ token: (unit) => ({ statedName: nameOf(unit), statedSerial: unit.serial }) })).toBe('');
});

test.each([
  ['ahead of this clock', { token: () => ({ time: daysFromNow(5 / 1440) }) }],
  ['only by SHA-1', { token: () => ({ oldFashioned: true }) }],
  ['not in DER', { token: () => ({ oldFashioned: true }) }],
  ['another name', { token: () => ({ statedName: nameOf(root) }) }],
  ['another issuer or serial number', { token: () => ({ statedSerial: root.serial }) }],
  ['"CN=CA" is not valid now', { ca: { notAfter: daysFromNow(-1) } }],
  ['more than signing', { extensions: [keyUsage(0xa0), timeStamping] }],
  ['critical extension 1.2.3', { extensions: [...roles.timestamping, extension('1.2.3', der.NULL, true)] }],
  ['"CN=CA" is signed with SHA-1', { ca: { isSha1: true } }],
  ['"CN=CA" has too short a key', { ca: { keys: generateKeyPairSync('ec', { namedCurve: 'prime192v1' }) } }],
])('a strict validator may fail a token: %s', async (words, fault) => {
  expect(await doubts(fault)).toContain(words);
});
