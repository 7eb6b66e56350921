/** The languages of the pages and of messages. */
export const languages = ['en', 'es', 'nl', 'de', 'fr'] as const;

export type Language = (typeof languages)[number];

export function languageOf(tag: string): Language | undefined {
  const [primary] = tag.trim().toLowerCase().split(/[-_]/);
  return languages.find((language) => language === primary);
}
