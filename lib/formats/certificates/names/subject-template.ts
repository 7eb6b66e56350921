import { invalidParameter, isRefusal } from '../../../basics/errors.ts';
import { parseName } from './parse-name.ts';

export const subjectPlaceholders = ['name', 'userID', 'email'] as const;

export type SubjectValues = Partial<Record<(typeof subjectPlaceholders)[number], string>>;

const PLACEHOLDER = /\{([^{}]*)\}/g;
/** A backslash that would join the start of what is filled in, alone or with one hex digit. */
const OPEN_ESCAPE = /(?<!\\)(\\\\)*\\[\da-f]?\{/i;
const UNPRINTABLE = /[\p{Cc}\p{Zl}\p{Zp}\u202a-\u202e\u2066-\u2069]/u;

/** Refuses a template that would make no name, or in which a placeholder stands anywhere but inside a value. */
export function checkSubjectTemplate(template: string): void {
  const known = subjectPlaceholders.map((name) => `{${name}}`);
  const stray = known.reduce((rest, name) => rest.replaceAll(name, 'x'), template).match(/\{[^{}]*\}?|\}/)?.[0];
  if (stray) {
    throw invalidParameter(
      'subject',
      `${stray} is not one of ${known.join(', ')}. Write a brace itself as \\7B or \\7D`,
    );
  }
  if (OPEN_ESCAPE.test(template)) throw invalidParameter('subject', 'a placeholder cannot be part of an escape');
  // Two letters fit every type of value, even a country. Their escapes can stand nowhere but in a value.
  parseName(template.replace(PLACEHOLDER, hexEscaped('XX')));
}

/** Punctuation goes in as hex escapes, so nothing in a value can end it or start another attribute. */
export function fillSubjectTemplate(template: string, values: SubjectValues): string {
  const subject = template.replace(PLACEHOLDER, (_, name: keyof SubjectValues) => {
    const value = values[name]?.trim();
    if (!value) throw invalidParameter('userID', `the profile's subject needs the user's ${name}, which is not set`);
    if (UNPRINTABLE.test(value) || !value.isWellFormed()) {
      throw invalidParameter('userID', `the user's ${name} holds a control character, which a certificate cannot show`);
    }
    return escaped(value);
  });
  try {
    parseName(subject);
    return subject;
  } catch (error) {
    if (!isRefusal(error)) throw error;
    throw invalidParameter('userID', `the user does not fit the profile's subject (${error.message})`);
  }
}

/** Whether a subject has this name wherever the template has `{name}`. The template's other attributes may differ. */
export function fillsTemplate(subject: string, template: string, name: string): boolean {
  const attributes = (text: string) => text.split(/(?<!\\)[,+]/).map((each) => each.trim().normalize());
  const literally = (text: string) =>
    text.replace(/[^\p{L}\p{N} ]/gu, (sign) => `\\u{${sign.codePointAt(0)?.toString(16)}}`);
  return attributes(template)
    .filter((attribute) => attribute.includes('{name}'))
    .every((attribute) => {
      const parts = attribute.replaceAll('{name}', escaped(name.trim().normalize())).split(/\{\w+\}/);
      const pattern = new RegExp(`^${parts.map(literally).join('.*')}$`, 'u');
      return attributes(subject).some((each) => pattern.test(each));
    });
}

/** Whether a name in RFC 4514 form holds this text. Some CAs write names in capitals. */
export function mentions(subject: string, text: string): boolean {
  const folded = (each: string) => each.normalize().toUpperCase();
  return folded(subject.replace(/\\(.)/g, '$1')).includes(folded(text));
}

function escaped(value: string): string {
  return value.replace(/[^\p{L}\p{N} .@-]/gu, hexEscaped);
}

function hexEscaped(text: string): string {
  return Buffer.from(text).toString('hex').toUpperCase().replace(/../g, '\\$&');
}
