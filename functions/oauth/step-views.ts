import { type HashName, hashOfLength } from '../../lib/algorithms/algorithms.ts';
import type { Context } from '../../lib/aws/context.ts';
import type { Reason, Refusal } from '../../lib/basics/errors.ts';
import { limits } from '../../lib/basics/limits.ts';
import type { ApprovalStep, SignInStep } from '../../lib/oauth/steps.ts';
import { assertionOptions } from '../../lib/sign-in/with-passkey.ts';
import { languageOf } from '../pages/messages/language.ts';
import type { Problem } from '../pages/messages/names.ts';
import type { ApprovalView, Form, SignInView } from '../pages/views.ts';
import { FORM_PATH } from '../routes.ts';

/** What the user had filled in, kept when the page is shown again. Never a secret. */
export interface Entered {
  username?: string;
  credentialID?: string;
}

const problems: Partial<Record<Reason, Problem>> = {
  login_failed: 'login_failed',
  login_delayed: 'login_delayed',
  pin_wrong: 'pin_wrong',
  otp_wrong: 'otp_wrong',
  pin_locked: 'locked',
  otp_locked: 'locked',
  conflict: 'changed',
  passkey_failed: 'passkey_failed',
  provider_failed: 'provider_failed',
};

export function problemOf(refusal: Refusal | undefined): Problem | undefined {
  if (refusal?.reason === 'missing_parameter') return refusal.field === 'PIN' ? 'pin_missing' : 'otp_missing';
  return refusal && (problems[refusal.reason] ?? 'unavailable');
}

function shared({ settings }: Context, { ticket, interaction, problem }: SignInStep | ApprovalStep) {
  const { client, request } = interaction;
  // Once the request has expired, only the URL can tell in which language to say so.
  const language = languageOf(request.lang ?? '');
  const query = language ? `?lang=${language}` : '';
  const form: Form = { action: `${settings.baseUrl}${FORM_PATH}${query}`, hidden: { ticket } };
  return { form, clientName: client.name ?? client.clientId, problem: problemOf(problem) };
}

export function signInView(context: Context, step: SignInStep, { username }: Entered): SignInView {
  return {
    ...shared(context, step),
    passwordSignIn: context.settings.passwordSignIn,
    providers: step.providers.map(({ id, name }) => ({ id, name })),
    passkeyOptions: assertionOptions(context, step.passkeyChallenge),
    username: username?.slice(0, limits.identifierLength),
    retryAfterSeconds: step.problem?.retryAfterSeconds,
  };
}

const displayName = (hash: HashName) => hash.toUpperCase().replace('SHA', 'SHA-');

export function approvalView(context: Context, step: ApprovalStep, { credentialID }: Entered): ApprovalView {
  const { user, ask, offers, passkeyChallenge } = step;
  const { hashes = [], hashTypes, labels, summary } = ask;
  const counts = new Set(offers.map(({ terms }) => terms.count));
  const algorithms = new Set(hashes.flatMap((hash) => hashOfLength(Buffer.byteLength(hash, 'base64'))?.name ?? []));
  return {
    ...shared(context, step),
    userName: user.name ?? user.userID,
    credentials: offers.map(({ credential: { credentialID, chain, description }, terms }) => ({
      credentialID,
      subjectDN: chain?.subjectDN ?? '',
      commonName: chain?.commonName,
      issuerDN: chain?.issuerDN ?? '',
      description,
      count: counts.size > 1 ? terms.count : undefined,
    })),
    selectedCredentialID: credentialID,
    count: Math.max(...counts),
    upTo: ask.count === undefined,
    documents: hashes.map((digest, place) => ({
      digest,
      label: labels?.[place] || undefined,
      hashType: hashTypes?.[place] ?? undefined,
    })),
    hashName: [...algorithms].map(displayName).join(', ') || undefined,
    summary: summary && { digest: summary.digest, hashName: displayName(summary.algorithm) },
    description: ask.description,
    asksPin: offers.some(({ credential }) => credential.pin),
    pinIsNumeric: offers.every(({ credential }) => credential.pin?.isNumeric ?? true),
    asksOtp: offers.some(({ credential }) => credential.totpSeed),
    passkeyOptions: passkeyChallenge && assertionOptions(context, passkeyChallenge, user.passkeys),
  };
}
