import type { Messages } from '../messages/catalogue.ts';
import { attributes, type Html, html } from './html.ts';
import { icon } from './icons.ts';

/** Makes a submit button run a WebAuthn ceremony first. The options ride on it, so the script's hash never changes. */
export function startsCeremony(ceremony: 'create' | 'get', options: object): Html {
  return attributes({ 'data-ceremony': ceremony, 'data-options': JSON.stringify(options) });
}

/** `required` says that the page offers no other way forward, so a browser without passkeys must be told. */
export function ceremonyFeedback({ passkey }: Messages, { required }: { required: boolean }): Html {
  const texts = attributes({
    'data-cancelled': passkey.cancelled,
    'data-unsupported': required && passkey.unsupported,
  });
  const withoutScript = required
    ? html`<p class="banner warning">${icon('warning')}${passkey.needsScript}</p>`
    : html`<p class="hint">${passkey.needsScript}</p>`;
  return html`<input type="hidden" name="passkey_response" value="">
    <p class="banner warning" id="passkey-status" role="alert"${texts}></p>
    <noscript>${withoutScript}</noscript>`;
}

// Converts to and from JSON itself, because browsers had passkeys for years before they had toJSON().
export const passkeyScript = `(() => {
  const button = document.querySelector('[data-ceremony]');
  const status = document.getElementById('passkey-status');
  const result = document.querySelector('[name=passkey_response]');
  const decode = (text) => Uint8Array.from(atob(text.replace(/-/g, '+').replace(/_/g, '/')), (c) => c.charCodeAt(0));
  const encode = (bytes) => btoa(Array.from(new Uint8Array(bytes), (byte) => String.fromCharCode(byte)).join(''))
    .replace(/[+]/g, '-').replace(/[/]/g, '_').replace(/=/g, '');

  async function ceremony() {
    const publicKey = JSON.parse(button.dataset.options);
    publicKey.challenge = decode(publicKey.challenge);
    for (const entry of [publicKey.user, publicKey.allowCredentials, publicKey.excludeCredentials].flat()) {
      if (entry) entry.id = decode(entry.id);
    }
    const credential = await navigator.credentials[button.dataset.ceremony]({ publicKey });
    const response = { transports: credential.response.getTransports?.() };
    for (const name of ['clientDataJSON', 'attestationObject', 'authenticatorData', 'signature', 'userHandle']) {
      if (credential.response[name]?.byteLength) response[name] = encode(credential.response[name]);
    }
    return JSON.stringify({
      id: credential.id,
      rawId: encode(credential.rawId),
      type: credential.type,
      authenticatorAttachment: credential.authenticatorAttachment ?? undefined,
      clientExtensionResults: credential.getClientExtensionResults(),
      response,
    });
  }

  if (window.PublicKeyCredential) button.hidden = false;
  else status.textContent = status.dataset.unsupported ?? '';

  let answered = false;
  button.form.addEventListener('submit', async (event) => {
    if (answered) return;
    if (event.submitter !== button) {
      result.value = '';
      return;
    }
    event.preventDefault();
    if (!window.PublicKeyCredential || button.hasAttribute('aria-busy')) return;
    status.textContent = '';
    button.setAttribute('aria-busy', 'true');
    try {
      result.value = await ceremony();
      answered = true;
      button.form.requestSubmit(button);
    } catch {
      status.textContent = status.dataset.cancelled;
    } finally {
      answered = false;
      button.removeAttribute('aria-busy');
    }
  });
})();`;
