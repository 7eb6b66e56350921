import { createHash } from 'node:crypto';
import { approvalPage } from '../../functions/pages/approval/approval.ts';
import { consentPage } from '../../functions/pages/approval/consent.ts';
import { en } from '../../functions/pages/messages/en.ts';
import type { Notice } from '../../functions/pages/messages/names.ts';
import { defaultLogoDataUri } from '../../functions/pages/parts/default-logo.ts';
import { noticePage } from '../../functions/pages/parts/notice.ts';
import { obstaclePage } from '../../functions/pages/parts/obstacle.ts';
import type { ApprovalView, Page, PageContext, SignInView } from '../../functions/pages/parts/views.ts';
import { passkeyRegistrationPage } from '../../functions/pages/sign-in/passkey-registration.ts';
import { signInPage } from '../../functions/pages/sign-in/sign-in.ts';

export const context: PageContext = {
  branding: { name: 'Example Trust', color: '#1d4ed8', logoUrl: defaultLogoDataUri },
  language: 'en',
  links: {
    account: 'https://sign.example.com/account',
    passwordReset: 'https://sign.example.com/account/reset',
    support: 'mailto:help@example.com',
  },
};

export const form = { action: 'https://sign.example.com/oauth2/authorize', hidden: { request: 'r1' } };
export const passkeyOptions = { challenge: 'AAECAwQFBgcICQoLDA0ODw' };

const digestOf = (text: string) => createHash('sha256').update(text).digest('base64');
const labelled = (label: string) => ({ label, digest: digestOf(label) });
export const invoices = (length: number) => Array.from({ length }, (_, index) => labelled(`Invoice ${index + 1}.pdf`));

export const credential = {
  credentialID: 'personal',
  commonName: 'Test Signer',
  subjectDN: 'CN=Test Signer,O=Example Ltd,C=NL',
  issuerDN: 'CN=Example Signing CA,O=Example Trust',
};
export const credentials = [credential, { ...credential, credentialID: 'seal', description: 'Company seal' }];

export const qualified = {
  ...credential,
  subjectDN: String.raw`CN=Test Signer,serialNumber=PNONL-123456789,givenName=Test,surname=Signer,2.5.4.12=Director,2.5.4.97=NTRNL-12345678,OU=Legal,O=Example\, Ltd,L=Amsterdam,C=NL`,
  issuerDN: 'CN=Example Qualified CA,2.5.4.97=NTRNL-87654321,O=Example Trust,C=NL',
};

export const signIn: SignInView = { form, clientName: 'Example Contracts', passwordSignIn: true, providers: [] };

export const approval: ApprovalView = {
  form,
  clientName: 'Example Contracts',
  userName: 'Test Signer',
  credentials: [credential],
  count: 2,
  upTo: false,
  documents: [labelled('Lease agreement.pdf'), labelled('Annex A, inventory.pdf')],
  hashName: 'SHA-256',
  description: 'Please sign the lease for the new office.',
  asksPin: true,
  asksOtp: false,
};

const providers = [{ id: 'staff', name: 'Example Staff Login' }];
const awkward = `<b>Invoice</b>\u202efdp.exe Z${'\u0301\u0316'.repeat(40)} ${'W'.repeat(120)} חוזה`;

const signInStates: Record<string, Partial<SignInView>> = {
  password: {},
  every_method: { providers, passkeyOptions },
  no_password: { providers, passkeyOptions, passwordSignIn: false },
  login_failed: { problem: 'login_failed', username: 'signer' },
  login_delayed: { problem: 'login_delayed', username: 'signer', retryAfterSeconds: 30 },
  passkey_failed: { problem: 'passkey_failed', passkeyOptions },
  provider_failed: { problem: 'provider_failed', providers },
  unavailable: { problem: 'unavailable' },
};

const approvalStates: Record<string, Partial<ApprovalView>> = {
  pin: {},
  long_list: { documents: invoices(12), count: 12 },
  summary: { documents: [], summary: { digest: digestOf('batch'), hashName: 'SHA-256' } },
  unbound_choice: { documents: [], upTo: true, count: 10, credentials, selectedCredentialID: 'seal' },
  awkward_text: {
    clientName: awkward,
    userName: awkward,
    description: `${awkward}\n\n\nSecond line`,
    documents: [labelled(awkward), { digest: digestOf('') }],
  },
  whole_file: { documents: [{ ...labelled('Lease agreement.pdf'), hashType: 'sodr' }], credentials: [qualified] },
  online_code: { asksOtp: true, onlineCode: 'sms', problem: 'too_many_codes' },
  pin_missing: { problem: 'pin_missing' },
  pin_wrong: { problem: 'pin_wrong', asksOtp: true, triesLeft: 3 },
  tries_left: { triesLeft: 1 },
  otp_missing: { problem: 'otp_missing', asksOtp: true },
  otp_wrong: { problem: 'otp_wrong', asksOtp: true },
  locked: { problem: 'locked' },
  changed: { problem: 'changed' },
  passkey_failed: { problem: 'passkey_failed', passkeyOptions, asksPin: false },
  unavailable: { problem: 'unavailable' },
};

/** Every view in every state, by name. */
export function examplePages(pageContext = context): [string, Page][] {
  const named = (name: string, page: Page): [string, Page] => [name, page];
  const registration = { form, userName: 'Test Signer', passkeyOptions };
  return [
    ...Object.entries(signInStates).map(([name, state]) =>
      named(`sign-in ${name}`, signInPage(pageContext, { ...signIn, ...state })),
    ),
    ...Object.entries(approvalStates).map(([name, state]) =>
      named(`approval ${name}`, approvalPage(pageContext, { ...approval, ...state })),
    ),
    named('consent', consentPage(pageContext, { ...approval, purpose: 'signing', credentials })),
    named(
      'consent creation',
      consentPage(pageContext, { ...approval, purpose: 'credential-creation', credentials: [] }),
    ),
    named('consent deletion', consentPage(pageContext, { ...approval, purpose: 'credential-deletion' })),
    ...(['wrong_account', 'locked'] as const).map((notice) =>
      named(`obstacle ${notice}`, obstaclePage(pageContext, { form, notice, userName: 'Test Signer' })),
    ),
    named('dead end', noticePage(pageContext, { notice: 'request_expired', backUrl: 'https://app.example.com/' })),
    named('registration', passkeyRegistrationPage(pageContext, registration)),
    named('registration failed', passkeyRegistrationPage(pageContext, { ...registration, problem: 'passkey_failed' })),
    ...(Object.keys(en.notices) as Notice[]).map((notice) =>
      named(
        `notice ${notice}`,
        noticePage(pageContext, { notice, detail: notice === 'bad_request' ? 'client_id is missing' : undefined }),
      ),
    ),
  ];
}
