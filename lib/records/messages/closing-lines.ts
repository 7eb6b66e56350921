import type { Context } from '../../aws/runtime/context.ts';
import type { User } from '../items/user.ts';
import type { Texts } from './texts/index.ts';

/**
 * Says whom a message is for and from. It comes after the service's own link, so that no name can put another first.
 * `facts` are further lines about what the message concerns.
 */
export function closingLines({ settings }: Context, texts: Texts, { name, userID }: User, facts: string[] = []) {
  const { info, supportUrl } = settings;
  return [
    '',
    ...(name ? [`${texts.name} ${name}`] : []),
    `${texts.username} ${userID}`,
    ...facts,
    '',
    info.name,
    ...(supportUrl ? [`${texts.help} ${supportUrl.replace(/^(mailto|tel):/, '')}`] : []),
  ];
}
