import { isIPv4 } from 'node:net';
import { domainToASCII } from 'node:url';
import { invalidParameter } from '../../../basics/errors.ts';
import * as der from '../../asn1/der.ts';
import { oids } from '../../asn1/oids.ts';
import { extension } from './extensions.ts';

/** In the order of their bits (RFC 5280, 4.2.1.3). */
export const keyUsageNames = [
  'digitalSignature',
  'nonRepudiation',
  'keyEncipherment',
  'dataEncipherment',
  'keyAgreement',
  'keyCertSign',
  'cRLSign',
] as const;

/** What a CSR may ask for, beside its subject. */
export interface RequestExtras {
  challengePassword?: string;
  /** Each is a type, a colon and a value, as OpenSSL writes them. */
  subjectAltNames?: string[];
  keyUsages?: (typeof keyUsageNames)[number][];
}

const ascii = (pattern: RegExp, text: string) => (pattern.test(text) ? Buffer.from(text) : undefined);

// domainToASCII would drop a path in silence.
const host = (name: string) =>
  /[/\\?#]/.test(name) ? undefined : ascii(/^(\*\.)?[\w-]+(\.[\w-]+)*$/, domainToASCII(name));

function mailbox(address: string): Buffer | undefined {
  const [, local = '', domain = ''] = /^([^@]+)@([^@]+)$/.exec(address) ?? [];
  return host(domain) && ascii(/^[!-~]+$/, `${local}@${domainToASCII(domain)}`);
}

function ipAddress(address: string): Buffer | undefined {
  if (isIPv4(address)) return Buffer.from(address.split('.').map(Number));
  if (!/^[\da-f:.]+$/i.test(address) || !URL.canParse(`http://[${address}]`)) return undefined;
  const halves = new URL(`http://[${address}]`).hostname.slice(1, -1).split('::');
  const [front = '', back = ''] = halves.map((half) =>
    half.replace(/([\da-f]+):?/g, (_, group) => group.padStart(4, '0')),
  );
  return Buffer.from(front.padEnd(32 - back.length, '0') + back, 'hex');
}

/** The kinds of GeneralName that can be asked for, each with its tag number. */
const altNameTypes = new Map<string, [number, (value: string) => Buffer | undefined]>([
  ['email', [1, mailbox]],
  ['dns', [2, host]],
  ['uri', [6, (uri) => ascii(/^[a-z][a-z\d+.-]*:[!-~]+$/i, uri)]],
  ['ip', [7, ipAddress]],
]);

function altName(name: string, place: number): Buffer {
  const refuse = (cause: string) => invalidParameter('subjectAltNames', `entry ${place + 1} ${cause}`);
  const [, type = '', value = ''] = /^(\w+):(.*)$/s.exec(name) ?? [];
  const [tagNumber, encode] = altNameTypes.get(type.toLowerCase()) ?? [];
  if (!tagNumber || !encode) throw refuse('must start with email:, DNS:, URI: or IP:');
  const content = encode(value.trim());
  if (!content) throw refuse(`is not a valid ${type} name. Only a domain may hold letters outside ASCII`);
  return der.tlv(der.TAG.context + tagNumber, content);
}

function keyUsage(names: NonNullable<RequestExtras['keyUsages']>): Buffer {
  const places = names.map((name) => keyUsageNames.indexOf(name));
  const bits = places.reduce((sum, place) => sum | (0x80 >> place), 0);
  // DER drops the zero bits at the end, and says first how many they are.
  return der.tlv(der.TAG.bits, Uint8Array.of(7 - Math.max(...places), bits));
}

/** PKCS #9 prefers a PrintableString, and some CAs read nothing else. */
function directoryString(text: string): Buffer {
  return /^[A-Za-z\d '()+,./:=?-]*$/.test(text) ? der.printable(text) : der.utf8(text);
}

/** The `attributes` field of a PKCS#10 request, in DER. */
export function requestAttributes({ challengePassword, subjectAltNames = [], keyUsages = [] }: RequestExtras): Buffer {
  const attribute = (id: string, value: Buffer) => der.sequence(der.oid(id), der.set(value));
  const extensions = [
    ...(keyUsages.length > 0 ? [extension(oids.keyUsage, keyUsage(keyUsages), { critical: true })] : []),
    ...(subjectAltNames.length > 0
      ? [extension(oids.subjectAltName, der.sequence(...subjectAltNames.map(altName)))]
      : []),
  ];
  const attributes = der.set(
    challengePassword ? attribute(oids.challengePassword, directoryString(challengePassword)) : undefined,
    extensions.length > 0 ? attribute(oids.extensionRequest, der.sequence(...extensions)) : undefined,
  );
  return der.retag(der.TAG.constructedContext, attributes);
}
