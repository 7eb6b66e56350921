import { createHash, generateKeyPairSync, type KeyObject, randomBytes, sign } from 'node:crypto';
import * as der from '../../../lib/formats/asn1/der.ts';
import { toPem } from '../../../lib/formats/asn1/pem.ts';
import { factsOf } from '../../../lib/formats/certificates/reading/certificate-facts.ts';

const DAY_MS = 86_400_000;
export const ECDSA_SHA256 = der.algorithm('1.2.840.10045.4.3.2');
const ECDSA_SHA1 = der.algorithm('1.2.840.10045.4.1');
export const daysFromNow = (days: number) => new Date(Date.now() + days * DAY_MS);

export const extension = (oid: string, value: Uint8Array, critical = false) =>
  der.sequence(der.oid(oid), critical ? der.boolean(true) : undefined, der.octets(value));
export const uri = (url: string) => der.tlv(der.TAG.context + 6, Buffer.from(url));
export const distributionPoint = (url: string) => der.tagged(0, der.tagged(0, uri(url)));
export const keyUsage = (bits: number) =>
  extension('2.5.29.15', der.tlv(der.TAG.bits, Uint8Array.of(Math.log2(bits & -bits), bits)), true);
export const purposes = (oids: string[], critical = false) =>
  extension('2.5.29.37', der.sequence(...oids.map(der.oid)), critical);
export const authorityKeyId = ({ keyId }: Holder) =>
  extension('2.5.29.35', der.sequence(der.tlv(der.TAG.context, keyId)));

export const TIME_STAMPING = '1.3.6.1.5.5.7.3.8';
export const OCSP_SIGNING = '1.3.6.1.5.5.7.3.9';
export const IS_CA = extension('2.5.29.19', der.sequence(der.boolean(true)), true);
export const NO_CHECK = extension('1.3.6.1.5.5.7.48.1.5', der.NULL);

export const roles = {
  authority: [IS_CA, keyUsage(0x06)],
  signer: [keyUsage(0xc0)],
  responder: [keyUsage(0x80), purposes([OCSP_SIGNING]), NO_CHECK],
  timestamping: [keyUsage(0xc0), purposes([TIME_STAMPING], true)],
};

export interface CertifyOptions {
  /** In DER. Without it a P-256 key is made. */
  publicKey?: Uint8Array;
  extensions?: Buffer[];
  addresses?: { ocsp?: string; crl?: string; issuer?: string };
  serial?: bigint;
  notBefore?: Date;
  notAfter?: Date;
  /** An EC pair, in place of a new one. */
  keys?: { privateKey: KeyObject; publicKey: KeyObject };
  isSha1?: boolean;
}

export interface Holder {
  der: Buffer;
  pem: string;
  name: Buffer;
  serial: Buffer;
  keyId: Buffer;
  /** Itself, then its issuers up to the root. */
  chain: Buffer[];
  chainPem: string;
  /** The certificate's key, unless `publicKey` was given. */
  privateKey: KeyObject;
}

/** Without an issuer, the certificate signs itself. */
export function certify(commonName: string, issuer: Holder | undefined, options: CertifyOptions = {}): Holder {
  const { privateKey, publicKey: own } = options.keys ?? generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const { publicKey = own.export({ type: 'spki', format: 'der' }), extensions = roles.signer } = options;
  const name = der.sequence(der.set(der.sequence(der.oid('2.5.4.3'), der.utf8(commonName))));
  const serial = der.integer(options.serial ?? randomBytes(8).readBigUInt64BE() + 1n);
  const keyId = createHash('sha1').update(publicKey).digest();
  const all = [...extensions, extension('2.5.29.14', der.octets(keyId)), ...addressExtensions(options.addresses)];
  const body = der.sequence(
    der.tagged(0, der.integer(2)),
    serial,
    options.isSha1 ? ECDSA_SHA1 : ECDSA_SHA256,
    issuer?.name ?? name,
    der.sequence(der.time(options.notBefore ?? daysFromNow(-30)), der.time(options.notAfter ?? daysFromNow(7300))),
    name,
    publicKey,
    der.tagged(3, der.sequence(...all, issuer && authorityKeyId(issuer))),
  );
  const certificate = (options.isSha1 ? signedWithSha1 : signed)(body, issuer?.privateKey ?? privateKey);
  const chain = [certificate, ...(issuer?.chain ?? [])];
  const pems = chain.map((member) => toPem('CERTIFICATE', member));
  return { der: certificate, pem: pems[0], name, serial, keyId, chain, chainPem: pems.join(''), privateKey };
}

export function signed(body: Buffer, key: KeyObject, ...further: (Buffer | undefined)[]): Buffer {
  return der.sequence(body, ECDSA_SHA256, der.bits(sign('sha256', body, key)), ...further);
}

export function signedWithSha1(body: Buffer, key: KeyObject, ...further: (Buffer | undefined)[]): Buffer {
  return der.sequence(body, ECDSA_SHA1, der.bits(sign('sha1', body, key)), ...further);
}

export const issuerNameOf = (holder: Holder) => factsOf(holder.der).issuer;

function addressExtensions({ ocsp, crl, issuer }: CertifyOptions['addresses'] = {}): (Buffer | undefined)[] {
  const access = (method: number, url?: string) =>
    url ? der.sequence(der.oid(`1.3.6.1.5.5.7.48.${method}`), uri(url)) : undefined;
  return [
    crl ? extension('2.5.29.31', der.sequence(der.sequence(distributionPoint(crl)))) : undefined,
    ocsp || issuer ? extension('1.3.6.1.5.5.7.1.1', der.sequence(access(1, ocsp), access(2, issuer))) : undefined,
  ];
}
