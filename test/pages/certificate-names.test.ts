import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { approvalPage } from '../../functions/pages/approval/approval.ts';
import { valueIn } from '../../functions/pages/approval/certificate-names.ts';
import { approval, context, credential, qualified } from './examples.ts';

const unfolded = (view) => approvalPage(context, { ...approval, ...view }).html.split('<details>')[0];

test.each([
  [String.raw`CN=A,O=Smith\, Jones \+ Co,C=NL`, 'Smith, Jones + Co'],
  [String.raw`CN=A\,O=Forged,OU=B+O=Real`, 'Real'],
  [String.raw`O=back\5Cslash\E2\80\AE,O=Parent`, 'back\\slash\u202e'],
  ['CN=O=x,OU=Sales', undefined],
])('the organization of %s', (name, organization) => expect(valueIn(name, 'O')).toBe(organization));

test('the page shows the name, the organization and the issuer, and folds the rest away', () => {
  const shown = unfolded({ credentials: [qualified] });
  for (const name of ['Test Signer', 'Example, Ltd', 'Example Qualified CA']) expect(shown).toContain(`>${name}<`);
  expect(shown).not.toContain('2.5.4.97');
  expect(approvalPage(context, { ...approval, credentials: [qualified] }).html).toContain('2.5.4.97');
});

test('two certificates that would look the same show their subjects', () => {
  const twin = { ...credential, credentialID: 'twin', subjectDN: 'CN=Test Signer,OU=Board,O=Example Ltd,C=NL' };
  expect(unfolded({ credentials: [credential, twin] })).toContain('OU=Board');
});

test('only the digest of a whole file is shown as sha256sum prints it, and called so', () => {
  const digest = createHash('sha256').update('a file').digest();
  const [file, prepared, unstated] = ['sodr', 'dtbsr', undefined].map((hashType) =>
    unfolded({ documents: [{ digest: digest.toString('base64'), hashType }] }),
  );
  expect(file).toContain(digest.toString('hex'));
  expect(file).toContain('sha256sum prints the same');
  expect(prepared).toContain('not of your copy');
  expect(unstated).toContain('may differ from that of your file');
  expect(prepared + unstated).not.toContain('sha256sum');
});
