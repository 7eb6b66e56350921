import { type Language, languageOf, languages } from './languages.ts';

/** In points, from the lower left corner of the page as a viewer shows it. */
export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** Where and how a signature is drawn in a PDF. A field that exists has its own page and box. */
export interface VisibleOptions {
  /** Counted from 1. The default is the first. */
  page?: number | 'last' | undefined;
  /** The default is the first free place from the page's lower right corner. */
  box?: Box | undefined;
  /** The language of the labels: en, es, nl, de or fr. The default is English. */
  lang?: string | undefined;
  /** An IANA name such as Europe/Madrid. The default is UTC. */
  timeZone?: string | undefined;
}

/** With its defaults filled in and in one spelling, so that two of them can be compared. */
export interface VisibleTerms {
  page: number | 'last';
  box?: Box;
  lang: Language;
  timeZone: string;
}

/** The most that the service draws on, as its signer must be able to rely on the page that they saw. */
export const LARGEST_SERVICE_BOX = { width: 400, height: 150 };

export const LANGUAGE_RULE = `it must be one of ${languages.join(', ')}`;
export const TIME_ZONE_RULE = 'it must be the IANA name of a time zone, such as Europe/Madrid';

export function timeZoneOf(name: string): string | undefined {
  try {
    return new Intl.DateTimeFormat('en', { timeZone: name }).resolvedOptions().timeZone;
  } catch {
    return undefined;
  }
}

/** Takes options that have been checked. */
export function visibleTermsOf(visible: boolean | VisibleOptions | undefined): VisibleTerms | undefined {
  if (!visible) return undefined;
  const { page = 1, box, lang = '', timeZone } = visible === true ? {} : visible;
  return {
    page,
    ...(box && { box: { x: box.x, y: box.y, width: box.width, height: box.height } }),
    lang: languageOf(lang) ?? 'en',
    timeZone: (timeZone && timeZoneOf(timeZone)) || 'UTC',
  };
}
