import { allHashes, type HashAlgorithm, type HashName } from './algorithms.ts';

// KMS can honour so few encodings that they are listed and compared whole. Nothing is parsed, so nothing can be
// misread, and no ASN.1 library slows the signing function's cold start.

const SHA2_OID_PREFIX = '06096086480165030402';
const MGF1_OID = '06092a864886f70d010108';
const NULL = '0500';
const lastArc: Record<HashName, string> = { sha256: '01', sha384: '02', sha512: '03' };

const byte = (value: number) => value.toString(16).padStart(2, '0');
const wrap = (tag: string, content: string) => `${tag}${byte(content.length / 2)}${content}`;
const identifier = (hash: HashAlgorithm, parameters: string) =>
  wrap('30', `${SHA2_OID_PREFIX}${lastArc[hash.name]}${parameters}`);

/** RFC 4055 lets a hash identifier's parameters be NULL or absent, and some encoders spell out the default trailer. */
function pssEncodings(hash: HashAlgorithm): string[] {
  const identifiers = [identifier(hash, NULL), identifier(hash, '')];
  const salt = wrap('a2', wrap('02', byte(hash.bytes)));
  return identifiers.flatMap((message) =>
    identifiers.flatMap((mask) =>
      ['', 'a303020101'].map((trailer) =>
        wrap('30', `${wrap('a0', message)}${wrap('a1', wrap('30', `${MGF1_OID}${mask}`))}${salt}${trailer}`),
      ),
    ),
  );
}

const hashesByPssEncoding = new Map(allHashes.flatMap((hash) => pssEncodings(hash).map((hex) => [hex, hash])));

/** The `signAlgoParams`, in base64, for the one kind of PSS signature that KMS makes with this hash. */
export function pssParameters(hash: HashAlgorithm): string {
  return Buffer.from(pssEncodings(hash)[0] ?? '', 'hex').toString('base64');
}

export function hashOfPssParameters(der: Buffer): HashAlgorithm | undefined {
  return hashesByPssEncoding.get(der.toString('hex'));
}

/** The DigestInfo that KMS writes into a PKCS#1 v1.5 signature (RFC 8017, 9.2). */
export function digestInfo(hash: HashAlgorithm, digest: Uint8Array): Buffer {
  return Buffer.from(wrap('30', `${identifier(hash, NULL)}${wrap('04', Buffer.from(digest).toString('hex'))}`), 'hex');
}

export function readDigestInfo(der: Buffer): { hash: HashAlgorithm; digest: Buffer } | undefined {
  return allHashes
    .map((hash) => ({ hash, digest: der.subarray(-hash.bytes) }))
    .find(({ hash, digest }) => digest.length === hash.bytes && digestInfo(hash, digest).equals(der));
}

export function isSha1DigestInfo(der: Buffer): boolean {
  return der.subarray(4, 11).toString('hex') === '06052b0e03021a';
}
