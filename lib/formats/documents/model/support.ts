import { invalidParameter } from '../../../basics/errors.ts';
import { type Envelope, type Format, type Level, levels, type XmlProfileName } from './names.ts';
import type { PropertyName } from './properties.ts';
import { xmlProfileNames } from './xml-profiles.ts';

export { type Envelope, type Format, type Level, levels };

export interface FormatSupport {
  /** Its `signature_format` in the CSC API. */
  letter: 'P' | 'C' | 'X' | 'J';
  /** The CSC API's default comes first. */
  envelopes: readonly [Envelope, ...Envelope[]];
  properties: readonly PropertyName[];
  /** An archive time stamp covers the content itself. Only CAdES is satisfied with its digest. */
  digestLevels: readonly Level[];
}

const belowArchive = ['B-B', 'B-T', 'B-LT'] as const;
const commonProperties = ['commitment', 'place', 'policy', 'role'] as const;

/** Exactly what works. A request is checked against this table, and `info` lists it. */
export const formats: Record<Format, FormatSupport> = {
  PAdES: {
    letter: 'P',
    envelopes: ['Certification', 'Revision'],
    properties: [...commonProperties, 'reason', 'contact'],
    digestLevels: belowArchive,
  },
  CAdES: {
    letter: 'C',
    envelopes: ['Attached', 'Detached', 'Parallel'],
    properties: [...commonProperties, 'mimeType'],
    digestLevels: levels,
  },
  XAdES: {
    letter: 'X',
    envelopes: ['Enveloped', 'Enveloping', 'Detached'],
    properties: [...commonProperties, 'mimeType'],
    digestLevels: belowArchive,
  },
  JAdES: {
    letter: 'J',
    envelopes: ['Attached', 'Detached', 'Parallel'],
    properties: [...commonProperties, 'mimeType'],
    digestLevels: belowArchive,
  },
};

export const formatNames = Object.keys(formats) as Format[];
const envelopes = [...new Set(formatNames.flatMap((format) => formats[format].envelopes))];

export function levelsWith({ timestamps }: { timestamps: boolean }): Level[] {
  return timestamps ? [...levels] : ['B-B'];
}

export function reaches(level: Level, least: Level): boolean {
  return levels.indexOf(level) >= levels.indexOf(least);
}

/** `a, b or c` */
export function oneOf(choices: readonly string[]): string {
  return choices.length > 1 ? `${choices.slice(0, -1).join(', ')} or ${choices.at(-1)}` : choices.join('');
}

function choose<Choice extends string>(
  choices: readonly Choice[],
  spellingsOf: (choice: Choice) => string[],
  text: string,
  field: string,
): Choice {
  const wanted = text.trim().toLowerCase();
  const choice = choices.find((each) => spellingsOf(each).some((spelling) => spelling.toLowerCase() === wanted));
  if (!choice) throw invalidParameter(field, `use ${oneOf(choices.map((each) => spellingsOf(each)[0] ?? each))}`);
  return choice;
}

export function readFormat(text: string, field = 'signature_format'): Format {
  const spellingsOf = (format: Format) => [formats[format].letter, format];
  return choose(formatNames, spellingsOf, text, field);
}

/** The CSC API also has older names, such as `Ades-LT`. A baseline signature meets those too. */
export function readLevel(text: string, field = 'conformance_level'): Level {
  return choose(levels, (level) => [`Ades-${level}`, level, `Ades-${level.slice(2)}`], text, field);
}

export function readEnvelope(text: string, field = 'signed_envelope_property'): Envelope {
  return choose(envelopes, (envelope) => [envelope], text, field);
}

export function readXmlProfile(text: string): XmlProfileName {
  return choose(xmlProfileNames, (name) => [name], text, 'xmlProfile');
}
