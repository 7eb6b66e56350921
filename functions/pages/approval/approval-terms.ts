import type { XmlProfileName } from '../../../lib/formats/documents/model/names.ts';
import {
  commitments,
  identifierOf,
  linesOf,
  type PropertyName,
} from '../../../lib/formats/documents/model/properties.ts';
import type { Manner } from '../../../lib/records/items/document-terms.ts';
import type { Language } from '../messages/language.ts';
import { type Content, type Html, html } from '../parts/html.ts';
import { isolated } from '../parts/isolated-text.ts';
import { termsMessages } from './messages/index.ts';

const MILLIMETRES_PER_POINT = 25.4 / 72;

const profileNames: Record<XmlProfileName, string | undefined> = {
  ubl: 'UBL',
  facturae: 'Facturae',
  fatturapa: 'FatturaPA',
  plain: undefined,
};

const fact = (name: string, value: Content) => value && html`<li><span class="term">${name}:</span> ${value}</li>`;

/** The application's own words, set off so that they cannot pass for the page's. */
const quoted = (text: string | undefined) =>
  text && html`<q translate="no">${isolated(text.replace(/\r?\n/g, ' '))}</q>`;

/** A manner in plain words. The types see to it that no part of it is left out. */
export function mannerList(language: Language, manner: Manner): Html {
  const text = termsMessages[language];
  const { format, envelope, xmlProfile, field } = manner;
  const sentence = `${text.envelopes[envelope]} (${format}).`;
  const lines: Record<Exclude<keyof Manner, 'format'>, Content> = {
    envelope: html`<li>${envelope === 'Parallel' ? html`<strong>${sentence}</strong>` : sentence}</li>`,
    xmlProfile: fact(text.xmlProfile, xmlProfile && profileNames[xmlProfile]),
    field: fact(text.field, quoted(field)),
    visible: fact(text.visible, drawing(language, manner)),
    properties: statements(language, manner),
  };
  return html`<ul class="terms">${Object.values(lines)}</ul>`;
}

function statements(language: Language, { properties }: Manner): Content {
  const text = termsMessages[language];
  const { reason, place, contact, role, commitment, policy, mimeType } = properties;
  const known = commitments.find(({ uri }) => commitment && uri === identifierOf(commitment)?.uri);
  const declarations: Record<string, string> = text.commitments;
  const values: Record<PropertyName, Content> = {
    reason: quoted(reason),
    place: quoted(place && linesOf(place).join(', ')),
    contact: quoted(contact),
    role: quoted(role),
    commitment: known ? declarations[known.name] : quoted(commitment),
    policy: policy && [quoted(policy.id), policy.url && html` (${quoted(policy.url)})`],
    mimeType: quoted(mimeType),
  };
  return Object.entries(values).map(([name, value]) => fact(text.properties[name as PropertyName], value));
}

function drawing(language: Language, { visible, field, properties }: Manner): string | undefined {
  if (!visible) return undefined;
  const text = termsMessages[language];
  const { page, box, lang, timeZone } = visible;
  const length = (points: number) => `${Math.round(points * MILLIMETRES_PER_POINT).toLocaleString(language)}\u00a0mm`;
  const place = box && text.box(`${length(box.width)} × ${length(box.height)}`, length(box.x), length(box.y));
  const where = field ? [text.inField] : [page === 'last' ? text.onLastPage : text.onPage(page), place];
  const languageName = new Intl.DisplayNames(language, { type: 'language' }).of(lang) ?? lang;
  const { drawn } = text;
  const parts = [drawn.name, drawn.time, properties.reason && drawn.reason, properties.place && drawn.place];
  const shows = new Intl.ListFormat(language).format(parts.flatMap((part) => part || []));
  return `${where.filter(Boolean).join(', ')}. ${text.drawing(shows, languageName, timeZone)}`;
}
