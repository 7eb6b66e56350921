import type { Language } from '../../messages/language.ts';
import { de } from './de.ts';
import { type AccountMessages, en } from './en.ts';
import { es } from './es.ts';
import { fr } from './fr.ts';
import { nl } from './nl.ts';

export type { AccountMessages };

export const accountMessages: Record<Language, AccountMessages> = { en, es, nl, de, fr };
