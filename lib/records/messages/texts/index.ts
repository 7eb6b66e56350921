import type { Language } from '../../../basics/languages.ts';
import type { Texts } from './catalogue.ts';
import { de } from './de.ts';
import { en } from './en.ts';
import { es } from './es.ts';
import { fr } from './fr.ts';
import { nl } from './nl.ts';

export type { LinkName, NoticeName, Texts } from './catalogue.ts';

export const texts: Record<Language, Texts> = { en, es, nl, de, fr };
