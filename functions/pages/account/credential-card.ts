import { termsMessages } from '../approval/messages/index.ts';
import { messages } from '../messages/index.ts';
import type { Language } from '../messages/language.ts';
import { postForm } from '../parts/controls.ts';
import { type Content, type Html, html } from '../parts/html.ts';
import { isolated } from '../parts/isolated-text.ts';
import { fieldsFor } from './fields.ts';
import { folded } from './frame.ts';
import { accountMessages } from './messages/index.ts';
import { credentialName, submit, withHidden } from './parts.ts';
import type { AccountView, CertificateView, CredentialState, OwnCredentialView } from './views.ts';

const tones: Partial<Record<CredentialState, string>> = {
  ready: 'success',
  locked: 'danger',
  stopped: 'danger',
  revoked: 'danger',
};

export function credentialCard(language: Language, view: AccountView, credential: AccountView['credentials'][number]) {
  const { account, advice, authenticator } = accountMessages[language];
  const { credentialID, policyEpoch, state, certificate, hasPin, hasTotp, hasOnlineCode, soleControl } = credential;
  const isHalted = state === 'locked' || state === 'stopped';
  const mayChange = !isHalted && state !== 'revoked' && state !== 'waiting';

  const askForCode = postForm(
    withHidden(view.form, { change: 'send-code', credentialID }),
    html`<div class="buttons"><button>${accountMessages[language].fields.sendCode}</button></div>`,
  );

  function action(change: string, label: string, controls: (fields: ReturnType<typeof fieldsFor>) => Content) {
    const problem =
      view.problem?.change === change && view.problem.credentialID === credentialID ? view.problem : undefined;
    const fields = fieldsFor(language, problem, `${change}-${credentialID}-`);
    const form = withHidden(view.form, { change, credentialID, seen: policyEpoch });
    const isOpen = change === 'pin' ? view.codeSentFor === credentialID : change === 'recover' && isHalted;
    const forms = html`${change === 'pin' && hasOnlineCode && askForCode}${postForm(form, controls(fields))}`;
    return folded(label, problem !== undefined || isOpen, forms);
  }

  const changePin = action('pin', account.changePin, (fields) => [
    fields.currentPin({ hint: soleControl ? advice.pinForgotten : advice.pinFromAdmin }),
    hasTotp && fields.currentOtp('otp'),
    hasOnlineCode && fields.sentCode(),
    fields.newPin(),
    submit(account.changePin),
  ]);
  const recover = action('recover', account.recover, (fields) => [
    fields.recoveryCode(),
    hasPin && fields.newPin({ required: false }),
    submit(isHalted ? account.recoverSubmit : account.recover),
    html`<p class="hint">${advice.codeLost}</p>`,
  ]);
  const stop = action('stop', account.stop, () => [
    html`<p class="hint">${account.stopLead} ${soleControl ? account.restartByOwner : account.restartByAdmin}</p>`,
    submit(account.stopSubmit, 'harmful'),
  ]);
  return html`<div class="card">
    ${summary(language, credential)}
    ${hasPin && mayChange && changePin}
    ${soleControl && state !== 'revoked' && recover}
    ${hasTotp && (mayChange || (isHalted && soleControl)) && html`<a href="${credential.authenticatorUrl}">${authenticator.replace}</a>`}
    ${state !== 'stopped' && state !== 'revoked' && (soleControl || state !== 'disabled') && stop}
    ${certificate && folded(account.details, false, details(language, certificate))}
  </div>`;
}

function summary(language: Language, credential: OwnCredentialView): Html {
  const { account, advice, states } = accountMessages[language];
  const { state, certificate, description, soleControl } = credential;
  const lastDay =
    certificate?.notAfter !== undefined &&
    new Date(certificate.notAfter * 1000).toLocaleDateString(language, { dateStyle: 'long', timeZone: 'UTC' });
  return html`<div class="summary">
    <div class="row">
      <h3>${credentialName(language, credential)}</h3>
      <span class="state ${tones[state] ?? 'warning'}">${states[state]}</span>
    </div>
    ${description && html`<p class="detail">${isolated(description)}</p>`}
    ${lastDay && html`<p class="detail">${account.validUntil} ${lastDay}</p>`}
    <p class="detail">${state === 'waiting' ? `${account.openInvitation} ${advice.noInvitation}` : soleControl ? account.soleControl : account.adminControl}</p>
    ${needsAdmin(credential) && html`<p class="hint">${advice.askAdmin}</p>`}
    ${credential.requireDocuments && html`<p class="detail">${termsMessages[language].required}</p>`}
  </div>`;
}

/** It cannot sign, and nothing on this page changes that. */
function needsAdmin({ state, soleControl }: OwnCredentialView): boolean {
  return state === 'locked' ? !soleControl : ['disabled', 'revoked', 'expired', 'uncertified'].includes(state);
}

function details(language: Language, { subjectDN, issuerDN, serialNumber }: CertificateView): Html {
  const { account } = accountMessages[language];
  const facts = [
    [account.subject, subjectDN],
    [messages[language].approval.issuedBy, issuerDN],
    [account.serialNumber, serialNumber],
  ] as const;
  return html`<dl>${facts.map(([name, value]) => value && html`<div><dt>${name}</dt><dd>${isolated(value)}</dd></div>`)}</dl>`;
}
