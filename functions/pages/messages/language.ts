import { type Language, languageOf, languages } from '../../../lib/basics/languages.ts';

export { type Language, languageOf, languages };

/** The request's `lang` wins, then the browser's preferences, then the deployment's own language, then English. */
export function chooseLanguage(
  lang: string | undefined,
  acceptLanguage: string | undefined,
  fallback: string,
): Language {
  const accepted = rankedTags(acceptLanguage ?? '').map((tag) => (tag === '*' ? fallback : tag));
  return [lang ?? '', ...accepted, fallback].map(languageOf).find(Boolean) ?? 'en';
}

function rankedTags(acceptLanguage: string): string[] {
  return acceptLanguage
    .split(',')
    .map((range) => {
      const [tag = '', ...parameters] = range.split(';').map((part) => part.trim());
      const weight = parameters.find((parameter) => /^q=/i.test(parameter));
      return { tag, quality: weight ? Number(weight.slice(2)) : 1 };
    })
    .filter(({ quality }) => quality > 0 && quality <= 1)
    .sort((a, b) => b.quality - a.quality)
    .map(({ tag }) => tag);
}
