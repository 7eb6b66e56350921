import { type Context, cleanUp } from '../../aws/runtime/context.ts';
import { readItem } from '../../aws/store/read.ts';
import { ACCOUNT_PATH } from '../../basics/page-paths.ts';
import { type Credential, namesOf } from '../items/credential.ts';
import { type User, userKey } from '../items/user.ts';
import { closingLines } from './closing-lines.ts';
import { addressOn, sendMessage } from './send.ts';
import type { NoticeName, Texts } from './texts/index.ts';

type Named = Pick<Credential, 'chain' | 'onDemand' | 'description'>;

export function canNotify({ settings }: Context): boolean {
  return Boolean(settings.mail || settings.sms);
}

/**
 * Tells a user of a change that has been made: by mail, or by SMS if mail cannot reach them. It never throws, because
 * the change stands either way. A failure is logged, and raises the alarm on clean-up.
 */
export async function notify(context: Context, user: User, notice: NoticeName, credential?: Named): Promise<void> {
  await cleanUp(context, 'send a notice', (fresh) => sendNotice(fresh, user, notice, credential));
}

export async function notifyOwner(context: Context, credential: Credential, notice: NoticeName): Promise<void> {
  if (!canNotify(context)) return;
  await cleanUp(context, 'send a notice', async (fresh) => {
    const user = await readItem(fresh, userKey(credential.userID));
    if (user?.epoch === credential.owner) await sendNotice(fresh, user, notice, credential);
  });
}

async function sendNotice(context: Context, user: User, notice: NoticeName, credential?: Named): Promise<void> {
  const channel = (['email', 'sms'] as const).find((each) => addressOn(context, each, user));
  if (!channel) return;
  await sendMessage(context, channel, user, (texts) => ({
    subject: texts.notices[notice],
    lines: [
      `${texts.notices[notice]}.`,
      ...[texts.advice[notice] ?? []].flat(),
      '',
      texts.ifUnexpected,
      `${context.settings.baseUrl}${ACCOUNT_PATH}`,
      ...closingLines(context, texts, user, credential && credentialLines(texts, credential)),
    ],
  }));
}

/** What the account page calls it. Its id would mean nothing to its owner. */
function credentialLines(texts: Texts, credential: Named): string[] {
  const { description } = credential;
  const { commonName, subjectDN } = namesOf(credential) ?? {};
  const name = commonName || subjectDN;
  return [
    ...(name ? [`${texts.certificate} ${name}`] : []),
    ...(description ? [`${texts.purpose} ${description}`] : []),
  ];
}
