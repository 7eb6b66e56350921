import { encode } from 'uqr';
import { shortest } from '../../../lib/basics/limits.ts';
import type { Language } from '../messages/language.ts';
import { field } from '../parts/controls.ts';
import { type Html, html } from '../parts/html.ts';
import { accountMessages } from './messages/index.ts';
import { problemText } from './parts.ts';
import type { FormProblem, SeedView } from './views.ts';

type Input = Parameters<typeof field>[0]['input'];

/** The fields of one form. `prefix` keeps their ids apart from those of the other forms on the page. */
export function fieldsFor(language: Language, problem: FormProblem | undefined, prefix = '') {
  const { fields, authenticator } = accountMessages[language];
  const one = (name: string, label: string, input: Input, hint?: string) =>
    field({
      name,
      id: `${prefix}${name}`,
      label,
      hint,
      error: problem?.field === name ? problemText(language, problem) : undefined,
      input: { required: true, ...input },
    });
  const code = { type: 'text', inputmode: 'numeric', autocomplete: 'one-time-code' };

  return {
    /** The field without a name tells a password manager whose password this is. */
    newPassword(userID: string): Html {
      const input = { type: 'password', autocomplete: 'new-password' };
      return html`<input hidden autocomplete="username" value="${userID}">
        ${one('password', fields.password, { ...input, minlength: `${shortest.password}` }, fields.passwordHint(shortest.password))}
        ${one('password_repeat', fields.passwordRepeat, input)}`;
    },
    currentPassword: () =>
      one('current_password', fields.currentPassword, { type: 'password', autocomplete: 'current-password' }),
    newPin({ required = true } = {}): Html {
      const input = { type: 'password', autocomplete: 'off', required };
      const hint = `${fields.pinHint(shortest.pin)}${required ? '' : ` ${fields.pinOptional}`}`;
      return html`${one('pin', fields.pin, { ...input, minlength: `${shortest.pin}` }, hint)}
        ${one('pin_repeat', fields.pinRepeat, input)}`;
    },
    currentPin: ({ required = true, hint }: { required?: boolean; hint?: string }) =>
      one('current_pin', fields.currentPin, { type: 'password', autocomplete: 'off', required }, hint),
    currentOtp: (name: 'otp' | 'current_otp', { required = true } = {}) =>
      one(name, fields.currentOtp, { ...code, required }),
    sentCode: () => one('otp', fields.sentCode, code),
    recoveryCode: ({ required = true } = {}) =>
      one(
        'recovery_code',
        fields.recoveryCode,
        { type: 'text', autocomplete: 'off', required },
        required ? undefined : authenticator.orRecoveryCode,
      ),
    newSeed: ({ otpauthUri, key }: SeedView) => html`<section>
      <h2>${authenticator.heading}</h2>
      <p class="hint">${authenticator.scan}</p>
      <div class="seed">
        ${qrCode(otpauthUri, authenticator.qrCode)}
        <div>
          <code id="totp-key">${key.replace(/.{4}(?!$)/g, '$& ')}</code>
          <a class="alone" href="${otpauthUri}">${authenticator.open}</a>
        </div>
      </div>
      ${one('otp', authenticator.confirm, code)}
    </section>`,
  };
}

/** Inline, so that it needs no image source in the Content-Security-Policy. Always black on white, for scanners. */
function qrCode(text: string, label: string): Html {
  const { data, size } = encode(text, { border: 4 });
  const squares = data.flatMap((row, y) => row.flatMap((isDark, x) => (isDark ? `M${x} ${y}h1v1h-1z` : [])));
  return html`<svg role="img" aria-label="${label}" viewBox="0 0 ${`${size} ${size}`}" shape-rendering="crispEdges">
    <path d="${squares.join('')}"/>
  </svg>`;
}
