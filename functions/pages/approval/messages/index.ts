import type { Language } from '../../messages/language.ts';
import { de } from './de.ts';
import { en, type TermsMessages } from './en.ts';
import { es } from './es.ts';
import { fr } from './fr.ts';
import { nl } from './nl.ts';

export const termsMessages: Record<Language, TermsMessages> = { en, es, nl, de, fr };
