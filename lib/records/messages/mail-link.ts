import type { Context } from '../../aws/runtime/context.ts';
import type { User } from '../items/user.ts';
import { closingLines } from './closing-lines.ts';
import { sendMessage } from './send.ts';
import type { LinkName } from './texts/index.ts';

/** Words of letters, with a full stop only at a word's end, so that no mail program makes a link of it. */
const PLAIN_NAME = /^(?:[\p{L}\p{M}'’,-]|\.?(?: |$)){1,80}$/u;

/** Mails a personal link, or throws a refusal that says why it could not. */
export function mailLink(context: Context, user: User, kind: LinkName, url: string, expiresAt: number): Promise<void> {
  return sendMessage(context, 'email', user, (texts, language) => {
    const { subject, lead, afterwards } = texts.links[kind];
    const format = new Intl.DateTimeFormat(language, { dateStyle: 'long', timeStyle: 'short', timeZone: 'UTC' });
    return {
      subject,
      lines: [
        ...(user.name && PLAIN_NAME.test(user.name) ? [texts.greeting(user.name), ''] : []),
        lead(context.settings.info.name),
        '',
        url,
        '',
        texts.validUntil(`${format.format(expiresAt * 1000)} UTC`),
        afterwards,
        ...closingLines(context, texts, user),
      ],
    };
  });
}
