import { expect, test } from 'vitest';
import { messages } from '../../functions/pages/messages/index.ts';
import { chooseLanguage } from '../../functions/pages/messages/language.ts';

test.each([
  ['nl-BE', 'de', 'fr', 'nl'],
  ['ES_mx', undefined, 'en', 'es'],
  ['ja', 'de-CH', 'fr', 'de'],
  [undefined, 'en;q=0.5, fr-CA ; Q=0.9, ja', 'nl', 'fr'],
  [undefined, 'es, de', 'en', 'es'],
  [undefined, 'de;q=0, es;q=x', 'nl-NL', 'nl'],
  [undefined, '*, de;q=0.1', 'fr', 'fr'],
  ['constructor', ';;,', 'ja', 'en'],
])('lang %s, Accept-Language %s and fallback %s give %s', (lang, header, fallback, expected) => {
  expect(chooseLanguage(lang, header, fallback)).toBe(expected);
});

test.each([
  ['en', '1 signature', '1,000 signatures'],
  ['es', '1 firma', '1000 firmas'],
  ['nl', '1 handtekening', '1.000 handtekeningen'],
  ['de', '1 Signatur', '1.000 Signaturen'],
  ['fr', '1 signature', '1\u202f000 signatures'],
] as const)('counts signatures in %s', (language, one, thousand) => {
  expect([1, 1000].map(messages[language].approval.signatures)).toEqual([one, thousand]);
});
