import type { Context } from '../../lib/aws/runtime/context.ts';
import { fingerprint } from '../../lib/basics/encoding.ts';
import type { Registration } from '../../lib/directory/users/passkey-registration.ts';
import type { User } from '../../lib/records/items/user.ts';
import { passkeysWithLastUse } from '../../lib/signing/passkeys/last-use.ts';
import type { Exchange } from '../http/endpoint.ts';
import type { OldPasskeyView } from '../pages/parts/views.ts';

/** Names that need no translation. Each comes before those that its User-Agent also mentions. */
const systems = {
  iPhone: 'iPhone',
  iPad: 'iPad',
  Android: 'Android',
  CrOS: 'Chromebook',
  Windows: 'Windows',
  Macintosh: 'Mac',
  Linux: 'Linux',
};
const browsers = {
  Edg: 'Edge',
  Firefox: 'Firefox',
  FxiOS: 'Firefox',
  Chrome: 'Chrome',
  CriOS: 'Chrome',
  Safari: 'Safari',
};

export function registrationOf({ request }: Exchange, response: string | undefined): Registration {
  const agent = request.header('user-agent') ?? '';
  const names = [systems, browsers].flatMap(
    (known) => Object.entries(known).find(([mark]) => agent.includes(mark))?.[1] ?? [],
  );
  return { response, device: names.join(', ') || undefined };
}

/** A passkey's id may be a kilobyte long, and its box has to stay ticked when the form is shown again. */
const boxOf = (id: string) => `remove_${fingerprint(id).slice(0, 8)}`;

export function tickedBoxes(form: object): string[] {
  return Object.keys(form).filter((name) => /^remove_[\w-]{8}$/.test(name));
}

export function lostPasskeyIds({ passkeys }: User, ticked: string[]): string[] {
  return passkeys.map(({ id }) => id).filter((id) => ticked.includes(boxOf(id)));
}

export async function oldPasskeyViews(context: Context, user: User, ticked: string[] = []): Promise<OldPasskeyView[]> {
  return (await passkeysWithLastUse(context, user)).map((passkey) => {
    const box = boxOf(passkey.id);
    return { ...passkey, box, isTicked: ticked.includes(box) };
  });
}
