import type { Messages } from './catalogue.ts';
import { de } from './de.ts';
import { en } from './en.ts';
import { es } from './es.ts';
import { fr } from './fr.ts';
import type { Language } from './language.ts';
import { nl } from './nl.ts';

export const messages: Record<Language, Messages> = { en, es, nl, de, fr };
