import { limits } from '../../../lib/basics/limits.ts';
import { messages } from '../messages/index.ts';
import type { Language } from '../messages/language.ts';
import { field, postForm } from '../parts/controls.ts';
import { type Html, html } from '../parts/html.ts';
import { icon } from '../parts/icons.ts';
import { ceremonyFeedback, startsCeremony } from '../parts/passkey.ts';
import { passkeyFacts } from '../parts/passkey-list.ts';
import type { Form, PasskeyView } from '../parts/views.ts';
import { folded } from './frame.ts';
import { accountMessages } from './messages/index.ts';
import { submit, withHidden } from './parts.ts';
import type { AccountView } from './views.ts';

export function ownPasskeys(language: Language, { form, passkeys, passkeyOptions }: AccountView): Html {
  const { account } = accountMessages[language];
  if (passkeys.length === 0) return html`<p class="hint">${account.firstPasskey}</p>`;
  const rows = passkeys.map((passkey, place) => row(language, form, passkey, `passkey-${place}`));
  const add =
    passkeyOptions &&
    html`<div class="buttons"><button${startsCeremony('create', passkeyOptions)}>${icon('key')}${account.addPasskey}</button></div>
      ${ceremonyFeedback(messages[language], { required: true })}
      <p class="hint">${account.addPasskeyHint}</p>`;
  return html`<ul>${rows}</ul>${add && postForm(withHidden(form, { change: 'add-passkey' }), add)}`;
}

function row(language: Language, form: Form, passkey: PasskeyView, id: string): Html {
  const { account } = accountMessages[language];
  const formTo = (change: string) => withHidden(form, { change, passkeyId: passkey.id });
  const remove = html`<button class="quiet" aria-describedby="${id}">${account.remove}</button>`;
  const input = { type: 'text', value: passkey.name, maxlength: `${limits.passkeyNameLength}`, autocomplete: 'off' };
  const name = field({ name: 'passkey_name', id: `${id}-name`, label: account.passkeyName, input });
  return html`<li class="passkey">
    <div class="row"><p id="${id}">${passkeyFacts(language, passkey)}</p>${postForm(formTo('remove-passkey'), remove)}</div>
    ${folded(account.rename, false, postForm(formTo('rename-passkey'), [name, submit(account.rename)]))}
  </li>`;
}
