import type { Context } from '../../aws/runtime/context.ts';
import { errorName, invalidParameter, unavailable } from '../../basics/errors.ts';
import { type Language, languageOf } from '../../basics/languages.ts';
import type { User } from '../items/user.ts';
import { type Texts, texts } from './texts/index.ts';
import { sendMail, sendSms } from './transports.ts';

const CALL_MILLISECONDS = 4000;

export type Channel = 'email' | 'sms';
export type Recipient = Pick<User, 'email' | 'phone' | 'language'>;

/** Plain text, never HTML. An SMS has no subject. */
export interface Message {
  subject: string;
  lines: string[];
}

/** Undefined when the channel is off, or the user has no address on it. */
export function addressOn({ settings }: Context, channel: Channel, { email, phone }: Recipient): string | undefined {
  if (channel === 'email') return settings.mail && email;
  return settings.sms ? phone : undefined;
}

/** Returns the address. */
export function checkReachable(context: Context, channel: Channel, recipient: Recipient): string {
  const address = addressOn(context, channel, recipient);
  if (address) return address;
  throw invalidParameter(channel === 'email' ? 'email' : 'phone', whyNoAddress(context, channel));
}

/** Sends one message in the recipient's language, or throws a refusal that says why it could not. */
export async function sendMessage(
  context: Context,
  channel: Channel,
  recipient: Recipient,
  compose: (texts: Texts, language: Language) => Message,
): Promise<void> {
  const { mail, info } = context.settings;
  const to = checkReachable(context, channel, recipient);
  const language = recipient.language ?? languageOf(info.lang) ?? 'en';
  const { subject, lines } = compose(texts[language], language);
  const text = lines.map(oneLine).join('\n');
  const call = {
    config: context.messaging,
    abortSignal: AbortSignal.any([context.signal, AbortSignal.timeout(CALL_MILLISECONDS)]),
  };
  try {
    if (channel === 'sms') await sendSms(call, to, text);
    else await sendMail(call, { from: mail?.from ?? '', to, subject: oneLine(`${info.name}: ${subject}`), text });
  } catch (cause) {
    throw unavailable(`Sending by ${channel === 'sms' ? 'SNS' : 'SES'} (${errorName(cause)})`, cause);
  }
}

function whyNoAddress({ settings }: Context, channel: Channel): string {
  if (channel === 'email') return settings.mail ? 'the user has none' : 'mail is off. Deploy with the prop mail';
  return settings.sms ? 'the user has none' : 'SMS is off. Deploy with the prop sms';
}

/** So that a name cannot start a line that looks like the service's own, or reverse the text around it. */
function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]+/gu, ' ');
}
