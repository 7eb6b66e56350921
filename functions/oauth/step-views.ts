import { pickAmong } from '../../lib/access/oauth/dialogue/offer.ts';
import type {
  ApprovalStep,
  ConsentStep,
  FormStep,
  SignInStep,
  WrongAccountStep,
} from '../../lib/access/oauth/dialogue/steps.ts';
import { assertionOptions } from '../../lib/access/sign-in/with-passkey.ts';
import type { Context } from '../../lib/aws/runtime/context.ts';
import { type HashName, hashOfLength } from '../../lib/basics/algorithms/algorithms.ts';
import type { Reason, Refusal } from '../../lib/basics/errors.ts';
import { type Credential, namesOf } from '../../lib/records/items/credential.ts';
import { readTerms } from '../../lib/records/items/document-terms.ts';
import { MOST_MISSES } from '../../lib/signing/factor-checks/guess-counter.ts';
import { languageOf } from '../pages/messages/language.ts';
import type { Problem } from '../pages/messages/names.ts';
import type {
  ApprovalView,
  ConsentView,
  CredentialView,
  Form,
  ObstacleView,
  SignInView,
} from '../pages/parts/views.ts';
import { DOCUMENT_PATH, FORM_PATH } from '../routes.ts';

const problems: Partial<Record<Reason, Problem>> = {
  login_failed: 'login_failed',
  login_delayed: 'login_delayed',
  pin_wrong: 'pin_wrong',
  otp_wrong: 'otp_wrong',
  pin_locked: 'locked',
  otp_locked: 'locked',
  too_many_codes: 'too_many_codes',
  code_not_sent: 'code_not_sent',
  conflict: 'changed',
  passkey_failed: 'passkey_failed',
  provider_failed: 'provider_failed',
};

export function problemOf(refusal: Refusal | undefined): Problem | undefined {
  if (refusal?.reason === 'missing_parameter') return refusal.field === 'PIN' ? 'pin_missing' : 'otp_missing';
  return refusal && (problems[refusal.reason] ?? 'unavailable');
}

export function addressOf({ settings }: Context, { interaction }: FormStep, path: string, ticket?: string): URL {
  const address = new URL(`${settings.baseUrl}${path}`);
  // Once the request has expired, only the URL can tell in which language to say so.
  const language = languageOf(interaction.request.lang ?? '');
  if (language) address.searchParams.set('lang', language);
  if (ticket) address.searchParams.set('ticket', ticket);
  return address;
}

function shared(context: Context, step: FormStep) {
  const { client } = step.interaction;
  const form: Form = { action: addressOf(context, step, FORM_PATH).href, hidden: { ticket: step.ticket } };
  return { form, clientName: client.name ?? client.clientId, problem: problemOf(step.problem) };
}

function credentialView(credential: Credential): CredentialView {
  const { credentialID, description } = credential;
  const { subjectDN = '', commonName, issuerDN = '' } = namesOf(credential) ?? {};
  return { credentialID, subjectDN, commonName, issuerDN, description };
}

export function signInView(context: Context, step: SignInStep): SignInView {
  return {
    ...shared(context, step),
    passwordSignIn: context.settings.passwordSignIn,
    providers: step.providers.map(({ id, name }) => ({ id, name })),
    passkeyOptions: assertionOptions(context, step.passkeyChallenge),
    username: step.interaction.entered?.username,
    retryAfterSeconds: step.problem?.retryAfterSeconds,
  };
}

const displayName = (hash: HashName) => hash.toUpperCase().replace('SHA', 'SHA-');

export function approvalView(context: Context, step: ApprovalStep): ApprovalView {
  const { user, ask, offers, passkeyChallenge, triesLeft } = step;
  const { hashes = [], hashTypes, documentTerms, labels, summary } = ask;
  const counts = new Set(offers.map(({ terms }) => terms.count));
  const algorithms = new Set(hashes.flatMap((hash) => hashOfLength(Buffer.byteLength(hash, 'base64'))?.name ?? []));
  return {
    ...shared(context, step),
    ...(triesLeft === 0 && { problem: 'locked' }),
    triesLeft: triesLeft && triesLeft < MOST_MISSES ? triesLeft : undefined,
    userName: user.name ?? user.userID,
    credentials: offers.map(({ credential, terms }) => ({
      ...credentialView(credential),
      count: counts.size > 1 ? terms.count : undefined,
    })),
    selectedCredentialID: step.interaction.entered?.credentialID,
    count: Math.max(...counts),
    upTo: ask.count === undefined,
    documents: hashes.map((digest, place) => ({
      digest,
      label: labels?.[place] || undefined,
      hashType: hashTypes?.[place] ?? undefined,
      terms: readTerms(documentTerms?.[place]),
    })),
    documentUrl: addressOf(context, step, DOCUMENT_PATH, step.ticket).href,
    hashName: [...algorithms].map(displayName).join(', ') || undefined,
    summary: summary && { digest: summary.digest, hashName: displayName(summary.algorithm) },
    description: ask.description,
    asksPin: offers.some(({ credential }) => credential.pin),
    pinIsNumeric: offers.every(({ credential }) => credential.pin?.isNumeric ?? true),
    asksOtp: offers.some(({ credential }) => credential.totpSeed || credential.otp),
    onlineCode: onlineCodeOf(step),
    passkeyOptions: passkeyChallenge && assertionOptions(context, passkeyChallenge, user.passkeys),
  };
}

function onlineCodeOf({ offers, interaction }: ApprovalStep): ApprovalView['onlineCode'] {
  const picked = pickAmong(offers, interaction.entered?.credentialID);
  return picked?.credential.otp ?? (offers.some(({ credential }) => credential.otp) ? 'some' : undefined);
}

export function consentView(context: Context, step: ConsentStep): ConsentView {
  const { user, consent } = step;
  return {
    ...shared(context, step),
    userName: user.name ?? user.userID,
    purpose: consent.purpose,
    credentials: consent.credentials.map(credentialView),
  };
}

export function wrongAccountView(context: Context, step: WrongAccountStep): ObstacleView {
  const { userName, refusal } = step;
  const notice = refusal.reason === 'identity_not_linked' ? 'identity_not_linked' : 'wrong_account';
  return { form: shared(context, step).form, notice, detail: refusal.message, userName };
}

export function waitView(context: Context, step: FormStep, againUrl: string): ObstacleView {
  return { form: shared(context, step).form, notice: 'preparing', againUrl };
}

export function lockedView(context: Context, step: ApprovalStep): ObstacleView {
  return { form: shared(context, step).form, notice: 'locked', userName: step.user.name ?? step.user.userID };
}
