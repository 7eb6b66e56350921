import { limits } from '../../lib/basics/limits.ts';

/** The name, cut to its share of the room that a request has for labels. */
export function labelOf(given: string, among: number): string {
  const name = given.toWellFormed();
  const room = Math.min(limits.labelLength, Math.floor(limits.labelBytes / among) - '"",'.length);
  const fits = (text: string) => Buffer.byteLength(JSON.stringify(text)) - 2 <= room;
  if (fits(name)) return name;
  const characters = [...name].slice(0, room);
  while (characters.length > 0 && !fits(`${characters.join('')}…`)) characters.pop();
  return `${characters.join('')}…`;
}
