import type { Language } from '../messages/language.ts';

// Without JavaScript the person's time zone is unknown, so times are in UTC and say so.
export function formatTime(language: Language, time: string): string {
  return `${new Date(time).toLocaleString(language, { dateStyle: 'medium', timeStyle: 'short', timeZone: 'UTC' })} UTC`;
}
