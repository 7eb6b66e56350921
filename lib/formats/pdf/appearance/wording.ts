import type { X509Certificate } from 'node:crypto';
import type { Language } from '../../../basics/languages.ts';
import type { VisibleTerms } from '../../../basics/visible-signature.ts';

export interface SignatureFacts {
  certificate: X509Certificate;
  time: Date;
  reason?: string | undefined;
  location?: string | undefined;
}

/** What a visible signature says, each part on one line and in the order in which it is read. */
export interface Wording {
  lead: string;
  name: string;
  organization?: string | undefined;
  time: string;
  reason?: string | undefined;
  location?: string | undefined;
}

const labels: Record<Language, Record<'lead' | 'reason' | 'location', string>> = {
  en: { lead: 'Signed by', reason: 'Reason:', location: 'Location:' },
  es: { lead: 'Firmado por', reason: 'Motivo:', location: 'Lugar:' },
  nl: { lead: 'Ondertekend door', reason: 'Reden:', location: 'Plaats:' },
  de: { lead: 'Signiert von', reason: 'Grund:', location: 'Ort:' },
  fr: { lead: 'Signé par', reason: 'Motif :', location: 'Lieu :' },
};

const oneLine = (text: string) => text.normalize('NFC').replace(/\s+/g, ' ').trim();

export function wordingOf(facts: SignatureFacts, { lang, timeZone }: VisibleTerms): Wording {
  const subject: Record<string, unknown> = { ...facts.certificate.toLegacyObject().subject };
  const join = (values: unknown[]) => oneLine(values.flat().filter(Boolean).join(' '));
  const organization = join([subject.O]);
  const name = join([subject.CN]) || join([subject.GN, subject.SN]) || organization || join(Object.values(subject));
  const labelled = (part: 'reason' | 'location') => facts[part] && oneLine(`${labels[lang][part]} ${facts[part]}`);
  return {
    lead: labels[lang].lead,
    name,
    organization: organization === name ? undefined : organization,
    time: timeIn(timeZone, facts.time),
    reason: labelled('reason'),
    location: labelled('location'),
  };
}

export function detailsOf({ organization, time, reason, location }: Wording): string[] {
  return [organization, time, reason, location].filter((text): text is string => !!text);
}

/** The year first and the zone as an offset, which a party in another country cannot misread. */
function timeIn(timeZone: string, time: Date): string {
  const parts = new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' }).formatToParts(time);
  const zone = parts.find(({ type }) => type === 'timeZoneName')?.value ?? '';
  const [offset = '', sign = '', hours = 0, minutes = 0] = /([+-])(\d\d):(\d\d)/.exec(zone) ?? [];
  const ahead = Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes));
  const local = new Date(time.getTime() + ahead * 60_000);
  return `${local.toISOString().slice(0, 19).replace('T', ' ')} UTC${ahead ? offset : ''}`;
}
