import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseJson } from '../../functions/http/body.ts';
import { plainAscii } from '../../functions/http/reply.ts';
import { readDetails } from '../../functions/oauth/authorization-details.ts';
import { readClientScope } from '../../functions/oauth/scopes.ts';
import { languageOf } from '../../functions/pages/messages/language.ts';
import { checkRedirectUri } from '../../lib/access/oauth/clients/redirect-uris.ts';
import { readHashAlgorithm, readSignatureAlgorithm } from '../../lib/basics/algorithms/algorithm-names.ts';
import { readDigestInfo } from '../../lib/basics/algorithms/der-forms.ts';
import { readDigest } from '../../lib/basics/algorithms/digests.ts';
import { isRefusal } from '../../lib/basics/errors.ts';
import { parseName } from '../../lib/formats/certificates/names/parse-name.ts';
import { readAssertion } from '../../lib/signing/passkeys/assertion.ts';
import { readStatement } from '../../lib/signing/passkeys/statement.ts';
import { newDocument, OID } from '../support/documents.ts';
import { hostileText, mutate, mutation } from '../support/hostile-values.ts';
import { digestInfoOf } from '../support/trident.ts';

const document = newDocument('sha256', Buffer.from('abc'));
const details = [
  { type: 'credential', credentialID: 'id', documentDigests: [{ hash: document.hash, label: 'Contract' }] },
];
const assertion = { id: 'AA', response: { authenticatorData: 'AA', clientDataJSON: 'AA', signature: 'AA' } };

/** Each with a text to start from. Certificate files have their own properties in test/certificates. */
const parsers: Record<string, [(text: string) => unknown, string]> = {
  JSON: [(text) => parseJson(text, 'The body'), '{"a":["\\\\",{"b":"\\"["}]}'],
  authorization_details: [readDetails, JSON.stringify(details)],
  scope: [readClientScope, 'service seat:signer@example.com'],
  'language tag': [languageOf, 'nl-BE'],
  'distinguished name': [parseName, 'CN=Test\\2C Signer+OU=#0c0141,O="Example, Inc.",2.5.4.97=NTRNL-1,C=NL'],
  'redirect URI': [checkRedirectUri, 'https://app.example.com/callback?a=b'],
  'passkey assertion': [readAssertion, JSON.stringify(assertion)],
  'passkey statement': [readStatement, '{"credentialID":"id","hashes":["AA=="]}'],
  'hash algorithm': [readHashAlgorithm, OID.sha256],
  'signature algorithm': [(signAlgo) => readSignatureAlgorithm({ signAlgo }), 'SHA256withRSA'],
  'PSS parameters': [(signAlgoParams) => readSignatureAlgorithm({ signAlgo: OID.rsaPss, signAlgoParams }), 'MAA='],
  digest: [(text) => readDigest(text, undefined, 'hash'), document.hash],
  DigestInfo: [(text) => readDigestInfo(Buffer.from(text, 'latin1')), digestInfoOf(document).toString('latin1')],
};

test.each(Object.keys(parsers))('any %s gives a value or a refusal', (name) => {
  const [parse, sample] = parsers[name];
  const texts = fc.oneof(
    hostileText,
    mutation.map((change) => mutate(sample, change)).filter((text) => typeof text === 'string'),
    mutation.map((change) => mutate(sample, { ...change, kind: 'splice' })),
  );
  const property = fc.property(texts, (text) => {
    try {
      parse(text);
    } catch (error) {
      if (!isRefusal(error)) throw error;
    }
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

test('the size check of JSON is not misled by what strings hold', () => {
  const tricky = fc.string({ unit: fc.constantFrom('[', '{', ']', '"', '\\', ','), minLength: 40, maxLength: 80 });
  const property = fc.property(fc.array(tricky), (value) => {
    expect(parseJson(JSON.stringify(value), 'The body')).toEqual(value);
  });
  fc.assert(property, { seed: 2 });
});

test('any text becomes fit for a header', () => {
  const property = fc.property(hostileText, (text) => /^[ -~]{0,500}$/.test(plainAscii(text)));
  fc.assert(property, { seed: 3, numRuns: 500 });
});
