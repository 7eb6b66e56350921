import type { Messages } from '../messages/catalogue.ts';
import { type Html, html } from '../parts/html.ts';
import { isolated } from '../parts/isolated-text.ts';
import type { CredentialView } from '../parts/views.ts';

const ATTRIBUTE = /([^=,+]+)=((?:\\.|[^\\,+])*)/gs;
const ESCAPE = /((?:\\[\dA-F]{2})+)|\\(.)/gis;

/** The most specific value of one type in a name as `formatName` writes it, which is how every release stored it. */
export function valueIn(distinguishedName: string, type: string): string | undefined {
  const [, , value] = [...distinguishedName.matchAll(ATTRIBUTE)].find(([, name]) => name === type) ?? [];
  return value?.replace(ESCAPE, (_, hex?: string, character = '') =>
    hex ? Buffer.from(hex.replaceAll('\\', ''), 'hex').toString() : character,
  );
}

function shortName(distinguishedName: string, commonName = valueIn(distinguishedName, 'CN')): string {
  const person = ['givenName', 'surname'].flatMap((type) => valueIn(distinguishedName, type) ?? []).join(' ');
  return commonName || person || valueIn(distinguishedName, 'O') || distinguishedName;
}

function namesOf({ commonName, subjectDN, issuerDN, description }: CredentialView) {
  const name = shortName(subjectDN, commonName);
  const organization = valueIn(subjectDN, 'O');
  return { name, organization: organization !== name && organization, description, issuer: shortName(issuerDN) };
}

/** Whose certificate it is, in a few words. The whole subject is added where one of `others` would look the same. */
export function certificateNames({ approval }: Messages, credential: CredentialView, others: CredentialView[]): Html {
  const names = namesOf(credential);
  const looksTheSame = (other: CredentialView) =>
    other.subjectDN !== credential.subjectDN && JSON.stringify(namesOf(other)) === JSON.stringify(names);
  const details = [names.organization, names.description, others.some(looksTheSame) && credential.subjectDN];
  return html`
    <span class="name">${isolated(names.name)}</span>
    ${details.map((detail) => (detail ? html`<span class="detail">${isolated(detail)}</span>` : undefined))}
    ${names.issuer ? html`<span class="detail">${approval.issuedBy} ${isolated(names.issuer)}</span>` : undefined}`;
}

export function fullNames({ approval }: Messages, { subjectDN, issuerDN }: CredentialView): Html {
  return html`<dl>
    <dt>${approval.certificate}</dt><dd>${isolated(subjectDN)}</dd>
    <dt>${approval.issuedBy}</dt><dd>${isolated(issuerDN)}</dd>
  </dl>`;
}
