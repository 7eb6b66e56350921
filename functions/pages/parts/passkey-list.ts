import { messages } from '../messages/index.ts';
import type { Language } from '../messages/language.ts';
import { attributes, type Content, type Html, html } from './html.ts';
import { isolated } from './isolated-text.ts';
import { formatTime } from './time.ts';
import type { OldPasskeyView, PasskeyView } from './views.ts';

/** What tells one passkey from another. */
export function passkeyFacts(language: Language, { name, transports, createdAt, lastUsedAt }: PasskeyView): Html {
  const { passkey } = messages[language];
  const isOnKey = transports.some((each) => each === 'usb' || each === 'nfc');
  const usedWhen = lastUsedAt ? passkey.lastUsed(formatTime(language, lastUsedAt)) : passkey.notUsed;
  return html`<span class="name">${name ? isolated(name) : isOnKey ? passkey.securityKey : passkey.unnamed}</span>
    <span class="detail">${passkey.added(formatTime(language, createdAt))}</span>
    <span class="detail">${usedWhen}</span>`;
}

/** For an invitation, which is how a person who has lost a device gets back in. */
export function removalOffer(language: Language, passkeys: OldPasskeyView[] = []): Content {
  const { passkey } = messages[language];
  const boxes = passkeys.map(
    (each) => html`<label class="choice">
      <input type="checkbox"${attributes({ name: each.box, checked: each.isTicked })}>
      <span>${passkeyFacts(language, each)}</span>
    </label>`,
  );
  return (
    boxes.length > 0 &&
    html`<fieldset><legend>${passkey.removeOld}</legend><p class="hint">${passkey.removeOldHint}</p>${boxes}</fieldset>`
  );
}
