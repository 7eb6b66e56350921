import type { Messages } from '../messages/catalogue.ts';
import { messages } from '../messages/index.ts';
import { field, postForm, problemBanner, signedInAs, submitOnceScript } from '../parts/controls.ts';
import { attributes, type Html, html } from '../parts/html.ts';
import { icon } from '../parts/icons.ts';
import { isolated, isolatedLines } from '../parts/isolated-text.ts';
import { page } from '../parts/layout.ts';
import { ceremonyFeedback, passkeyScript, startsCeremony } from '../parts/passkey.ts';
import type { ApprovalView, CredentialView, Page, PageContext } from '../parts/views.ts';
import { forgotPin } from '../parts/ways.ts';
import { documentsSection, possibleFileDigests } from './approval-documents.ts';
import { approvalStyle } from './approval-style.ts';
import { certificateNames, fullNames } from './certificate-names.ts';

export function approvalPage(context: PageContext, view: ApprovalView): Page {
  const text = messages[context.language];
  const { problem } = view;
  const controls = html`
    ${facts(text, view)}
    ${view.description?.trim() && applicationMessage(text, view.description)}
    ${documentsSection(context.language, view)}
    ${view.credentials.length > 1 && credentialChoice(text, view)}
    ${secretFields(text, view)}
    ${decision(text, view)}`;
  return page(context, {
    title: text.approval.title,
    hasProblem: problem !== undefined,
    wide: true,
    moreStyle: approvalStyle,
    script: submitOnceScript + (view.passkeyOptions ? passkeyScript : ''),
    body: html`
      <h1>${text.approval.title}</h1>
      <p class="lead">${text.approval.lead}</p>
      ${problem && !fieldAtFault(view) && problemBanner(text.problems[problem])}
      ${postForm(view.form, controls)}
      ${(view.asksPin || (view.asksOtp && !view.onlineCode)) && forgotPin(context)}`,
  });
}

function facts(text: Messages, { clientName, count, upTo, credentials }: ApprovalView): Html {
  const { approval } = text;
  const only = credentials.length === 1 && credentials[0];
  const signatures = upTo && count > 1 ? approval.upToSignatures(count) : approval.signatures(count);
  return html`<dl class="facts">
    <div><dt>${approval.application}</dt><dd class="name">${isolated(clientName)}</dd></div>
    <div><dt>${approval.asksFor}</dt><dd class="name">${signatures}</dd></div>
    ${only && html`<div><dt>${approval.certificate}</dt><dd>${certificate(text, only, credentials)}</dd></div>`}
  </dl>`;
}

function certificate(text: Messages, credential: CredentialView, all: CredentialView[]): Html {
  const { count } = credential;
  const allowance = count && (count > 1 ? text.approval.upToSignatures(count) : text.approval.signatures(count));
  return html`
    ${certificateNames(text, credential, all)}
    ${allowance ? html`<span class="detail">${allowance}</span>` : undefined}`;
}

function applicationMessage({ approval }: Messages, description: string): Html {
  return html`<section><h2>${approval.message}</h2><blockquote>${isolatedLines(description)}</blockquote></section>`;
}

function credentialChoice(text: Messages, { credentials, selectedCredentialID }: ApprovalView): Html {
  const choices = credentials.map((credential) => {
    const state = attributes({
      value: credential.credentialID,
      checked: credential.credentialID === selectedCredentialID,
    });
    return html`<label class="choice">
      <input type="radio" name="credentialID"${state} required><span>${certificate(text, credential, credentials)}</span>
    </label>`;
  });
  return html`<fieldset><legend>${text.approval.chooseCertificate}</legend>${choices}</fieldset>`;
}

function fieldAtFault({ problem, asksPin, asksOtp }: ApprovalView): 'pin' | 'otp' | undefined {
  if (asksPin && (problem === 'pin_missing' || problem === 'pin_wrong')) return 'pin';
  if (asksOtp && (problem === 'otp_missing' || problem === 'otp_wrong')) return 'otp';
  return undefined;
}

function secretFields({ approval, problems }: Messages, view: ApprovalView): Html {
  const tries = view.triesLeft ? approval.triesLeft(view.triesLeft) : '';
  const problem = view.problem === 'otp_wrong' && view.onlineCode ? 'online_code_wrong' : view.problem;
  const errorAt = (name: string) =>
    problem && fieldAtFault(view) === name ? `${problems[problem]} ${tries}`.trim() : undefined;
  // Of several credentials, the one that the user picks may have no PIN or code.
  const required = view.credentials.length === 1;
  const pin = field({
    name: 'pin',
    label: approval.pin,
    error: errorAt('pin'),
    input: { type: 'password', inputmode: view.pinIsNumeric && 'numeric', autocomplete: 'off', required },
  });
  const otp = field({
    name: 'otp',
    label: approval.otp,
    hint: view.onlineCode ? approval.onlineCodeHints[view.onlineCode] : approval.otpHint,
    error: errorAt('otp'),
    input: { type: 'text', inputmode: 'numeric', autocomplete: 'one-time-code', required },
  });
  const fields =
    (view.asksPin || view.asksOtp) && html`<div class="secrets">${view.asksPin && pin}${view.asksOtp && otp}</div>`;
  return html`${fields}${tries && !fieldAtFault(view) && html`<p class="hint">${tries}</p>`}`;
}

// Enter presses a form's first submit button, so no other button may come before Approve.
function decision(text: Messages, view: ApprovalView): Html {
  const { passkeyOptions, onlineCode, credentials, userName } = view;
  const { approval } = text;
  return html`
    ${passkeyOptions && ceremonyFeedback(text, { required: true })}
    <div class="buttons pair">
      <button class="primary" name="decision" value="approve"${passkeyOptions && startsCeremony('get', passkeyOptions)}>
        ${passkeyOptions ? [icon('key'), approval.approveWithPasskey] : approval.approve}
      </button>
      <button name="decision" value="deny" formnovalidate>${approval.deny}</button>
    </div>
    ${onlineCode && html`<button class="quiet" name="send_code" value="1" formnovalidate>${approval.sendCode}</button>`}
    <details>
      <summary>${approval.details}</summary>
      ${credentials.map((credential) => fullNames(text, credential))}
      ${possibleFileDigests(text, view)}
    </details>
    ${signedInAs(text, userName)}`;
}
