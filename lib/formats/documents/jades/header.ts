import type { HashAlgorithm, SignatureAlgorithm } from '../../../basics/algorithms/algorithms.ts';
import { hashAlgorithms } from '../../../basics/algorithms/algorithms.ts';
import { sha256 } from '../../../basics/encoding.ts';
import { distinct } from '../../asn1/distinct.ts';
import type { Evidence, Job } from '../model/draft.ts';
import { type Place, type Policy, uriOfIdentifier } from '../model/properties.ts';
import { unfitAlgorithm, unfitProperty } from '../model/refusals.ts';

const BY_URI_AND_HASH = 'http://uri.etsi.org/19182/ObjectIdByURIHash';

/** `JSON.stringify` leaves out what is `undefined`, which the headers here rely on. */
export const encodeJson = (value: object): string => Buffer.from(JSON.stringify(value)).toString('base64url');
const hashName = ({ bytes }: HashAlgorithm) => `S${bytes * 8}`;

export function algorithmName({ scheme, hash }: SignatureAlgorithm): string {
  return `${{ pkcs1: 'R', pss: 'P', ecdsa: 'E' }[scheme]}${hashName(hash)}`;
}

/** With `detachedDigest`, the header names the content by its hash, and the payload is empty. */
export function protectedHeader(job: Job, detachedDigest?: Buffer): string {
  const { signer, algorithm, properties } = job;
  const { commitment, place, policy, role } = properties;
  checkCurve(job);
  const contentType = properties.mimeType?.replace(/^application\/(?=[^/]*$)/, '');
  const sigD = detachedDigest && {
    mId: BY_URI_AND_HASH,
    pars: [encodeURIComponent(job.name)],
    hashM: hashName(algorithm.hash),
    hashV: [detachedDigest.toString('base64url')],
    ctys: contentType && [contentType],
  };
  return encodeJson({
    alg: algorithmName(algorithm),
    iat: Math.floor(job.time.getTime() / 1000),
    'x5t#S256': sha256(signer.certificate.der).toString('base64url'),
    x5c: signer.chain.map((certificate) => certificate.toString('base64')),
    srCms: commitment && [{ commId: { id: uriOfIdentifier(commitment) } }],
    sigPl: place && productionPlace(place),
    srAts: role && { claimed: [{ mediaType: 'text/plain', encoding: 'binary', qVals: [role] }] },
    sigPId: policy && policyIdentifier(policy),
    // Without `b64`, the hash would have to be that of the content's base64url text.
    ...(sigD ? { sigD, b64: false, crit: ['b64', 'sigD'] } : { cty: contentType }),
  });
}

/** JWS has a name for each curve with only one hash (RFC 7518, section 3.4). */
function checkCurve({ signer: { curveBytes }, algorithm: { hash } }: Job): void {
  const bytes = Math.min(curveBytes ?? hash.bytes, hashAlgorithms.sha512.bytes);
  if (bytes !== hash.bytes) throw unfitAlgorithm(`JAdES takes only SHA-${bytes * 8} with this key's curve`);
}

function productionPlace({ street, city, region, postalCode, country }: Place) {
  return { streetAddress: street, addressLocality: city, addressRegion: region, postalCode, addressCountry: country };
}

function policyIdentifier({ id, hash, digest, url }: Policy) {
  if (hash === 'sha1') throw unfitProperty("JAdES has no name for SHA-1, so give another hash of the policy's text");
  return {
    id: { id: uriOfIdentifier(id) },
    digAlg: hashName(hashAlgorithms[hash]),
    digVal: Buffer.from(digest).toString('base64url'),
    sigPQuals: url && [{ spURI: url }],
  };
}

const encapsulated = (der: Buffer) => ({ val: der.toString('base64') });
const unlessEmpty = (values: Buffer[]) => (values.length > 0 ? values.map(encapsulated) : undefined);

export function timestampComponent(name: 'sigTst' | 'arcTst', token: Buffer): string {
  return encodeJson({ [name]: { tstTokens: [encapsulated(token)] } });
}

/** The members of `etsiU` before an archive time stamp. In base64url they need no canonical form. */
export function unsignedComponents({ signer }: Job, { timestamp, validation }: Evidence): string[] {
  const { certificates = [], crls = [], ocspResponses = [] } = validation ?? {};
  const xVals = unlessEmpty(distinct(certificates, signer.chain))?.map((x509Cert) => ({ x509Cert }));
  const rVals = { crlVals: unlessEmpty(crls), ocspVals: unlessEmpty(ocspResponses) };
  return [
    ...(timestamp ? [timestampComponent('sigTst', timestamp)] : []),
    ...(xVals ? [encodeJson({ xVals })] : []),
    ...(rVals.crlVals || rVals.ocspVals ? [encodeJson({ rVals })] : []),
  ];
}
