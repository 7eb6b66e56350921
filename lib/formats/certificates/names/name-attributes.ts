export type StringType = 'utf8' | 'printable' | 'country' | 'ia5';

interface NameAttribute {
  oid: string;
  names: string[];
  /** Set only where Java's `X500Principal`, the strictest reader among clients, knows the name. */
  writtenAs?: string;
  stringType?: StringType;
}

export const COMMON_NAME_OID = '2.5.4.3';

const attributes: NameAttribute[] = [
  { oid: COMMON_NAME_OID, names: ['CN', 'commonName'], writtenAs: 'CN' },
  { oid: '2.5.4.4', names: ['SN', 'surname'], writtenAs: 'surname' },
  { oid: '2.5.4.5', names: ['serialNumber'], writtenAs: 'serialNumber', stringType: 'printable' },
  { oid: '2.5.4.6', names: ['C', 'countryName'], writtenAs: 'C', stringType: 'country' },
  { oid: '2.5.4.7', names: ['L', 'localityName'], writtenAs: 'L' },
  { oid: '2.5.4.8', names: ['ST', 'S', 'stateOrProvinceName'], writtenAs: 'ST' },
  { oid: '2.5.4.9', names: ['STREET', 'streetAddress'], writtenAs: 'STREET' },
  { oid: '2.5.4.10', names: ['O', 'organizationName'], writtenAs: 'O' },
  { oid: '2.5.4.11', names: ['OU', 'organizationalUnitName'], writtenAs: 'OU' },
  { oid: '2.5.4.12', names: ['T', 'title'] },
  { oid: '2.5.4.13', names: ['description'] },
  { oid: '2.5.4.15', names: ['businessCategory'] },
  { oid: '2.5.4.17', names: ['postalCode'] },
  { oid: '2.5.4.20', names: ['telephoneNumber'], stringType: 'printable' },
  { oid: '2.5.4.41', names: ['name'] },
  { oid: '2.5.4.42', names: ['GN', 'G', 'givenName'], writtenAs: 'givenName' },
  { oid: '2.5.4.43', names: ['initials'] },
  { oid: '2.5.4.44', names: ['generationQualifier'] },
  { oid: '2.5.4.46', names: ['dnQualifier'], stringType: 'printable' },
  { oid: '2.5.4.65', names: ['pseudonym'] },
  { oid: '2.5.4.97', names: ['organizationIdentifier'] },
  { oid: '0.9.2342.19200300.100.1.1', names: ['UID', 'userId'], writtenAs: 'UID' },
  { oid: '0.9.2342.19200300.100.1.25', names: ['DC', 'domainComponent'], writtenAs: 'DC', stringType: 'ia5' },
  { oid: '1.2.840.113549.1.9.1', names: ['E', 'email', 'emailAddress'], stringType: 'ia5' },
  { oid: '1.3.6.1.4.1.311.60.2.1.1', names: ['jurisdictionL'] },
  { oid: '1.3.6.1.4.1.311.60.2.1.2', names: ['jurisdictionST'] },
  { oid: '1.3.6.1.4.1.311.60.2.1.3', names: ['jurisdictionC'], stringType: 'country' },
];

const byOid = new Map(attributes.map((attribute) => [attribute.oid, attribute]));
const oidByName = new Map(attributes.flatMap(({ oid, names }) => names.map((name) => [name.toLowerCase(), oid])));

/** Under the roots 0 and 1, the second arc ends at 39. A longer OID could not be read back. */
const DOTTED_OID = /^(?=.{1,128}$)(?:oid\.)?((?:[01]\.[1-3]?\d|2\.(?:0|[1-9]\d{0,8}))(?:\.(?:0|[1-9]\d{0,38}))*)$/i;

export function attributeOid(name: string): string | undefined {
  return oidByName.get(name.toLowerCase()) ?? DOTTED_OID.exec(name)?.[1];
}

export function attributeName(oid: string): string {
  return byOid.get(oid)?.writtenAs ?? oid;
}

export function stringTypeOf(oid: string): StringType {
  return byOid.get(oid)?.stringType ?? 'utf8';
}
