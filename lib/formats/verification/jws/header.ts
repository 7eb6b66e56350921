import type { Method } from '../../certificates/checking/verify-signature.ts';
import type { CertificateFacts } from '../../certificates/reading/certificate-facts.ts';
import type { Jws } from '../../documents/jades/read-jws.ts';
import { digestOfPieces } from '../model/content.ts';
import { Obstacle, type Problem, problem } from '../model/problems.ts';
import { base64, hasTwinKeys, listOf, membersOf, textOf } from './json.ts';

export type Header = Record<string, unknown>;

/** Those that are enforced, or that only state something (ETSI TS 119 182-1, section 5). */
const UNDERSTOOD = 'b64 sigD sigT iat x5t#o sigX5ts srCms sigPl srAts adoTst sigPId'.split(' ');
const schemes = { RS: 'pkcs1', PS: 'pss', ES: 'ecdsa' } as const;
const curveSizes: Record<string, string> = { prime256v1: '256', secp384r1: '384', secp521r1: '512' };

export function methodFor(alg: unknown, { publicKey }: CertificateFacts): Method {
  const type = publicKey?.asymmetricKeyType;
  if (alg === 'EdDSA') return { scheme: type === 'ed448' ? type : 'ed25519', hash: null };
  const [, family, size] = /^(RS|PS|ES)(256|384|512)$/.exec(textOf(alg)) ?? [];
  const curve = publicKey?.asymmetricKeyDetails?.namedCurve;
  if (!family || (family === 'ES' && curve && curveSizes[curve] !== size)) {
    throw new Obstacle('unsupported', `the algorithm ${JSON.stringify(alg)} is not supported with its key`);
  }
  return { scheme: schemes[family as keyof typeof schemes], hash: `sha${size}`, isPlain: true };
}

export function hashCalled(name: unknown): string {
  const [, three, size] = /^(?:S|sha-)(3-)?(256|384|512)$/.exec(textOf(name)) ?? [];
  if (!size) throw new Obstacle('unsupported', `the hash ${JSON.stringify(textOf(name))} is not supported`);
  return `sha${three ?? ''}${size}`;
}

/** Each way in which the protected header names the certificate must agree. */
export function signerOf(header: Header, certificates: CertificateFacts[]) {
  const thumbprints = [header['x5t#o'], listOf(header.sigX5ts)[0]].filter(Boolean).map(membersOf);
  if (header['x5t#S256']) thumbprints.push({ digAlg: 'S256', digVal: header['x5t#S256'] });
  const hasThumbprints = ({ der }: CertificateFacts) =>
    thumbprints.every(({ digAlg, digVal }) => digestOfPieces(hashCalled(digAlg), [der]).equals(base64(digVal)));
  const [first] = listOf(header.x5c).map(base64);
  const certificate = certificates.find((each) => (first ? each.der.equals(first) : hasThumbprints(each)));
  if (!certificate) throw new Obstacle('malformed', "it does not hold the signer's certificate");
  return { certificate, namesCertificate: first || thumbprints.length > 0 ? hasThumbprints(certificate) : undefined };
}

/** RFC 7515, sections 4.1.11 and 7.2.1, and RFC 7797. */
export function checkCritical(signature: Jws['signatures'][number], header: Header): Problem[] {
  const critical = listOf(header.crit).map(textOf);
  const unknown = critical.find((name) => !UNDERSTOOD.includes(name));
  const unprotected = Object.keys(signature.header ?? {}).find(
    (name) => Object.hasOwn(header, name) || !['etsiU', 'kid', 'x5c'].includes(name),
  );
  const isSound =
    (header.crit === undefined || (critical.length > 0 && critical.every((name) => Object.hasOwn(header, name)))) &&
    (header.b64 === undefined || header.b64 === true || (header.b64 === false && critical.includes('b64'))) &&
    !hasTwinKeys(base64(signature.protected).toString());
  return [
    unknown !== undefined && problem('unsupported', `it has the critical header ${JSON.stringify(unknown)}`),
    unprotected !== undefined && problem('malformed', `its header ${JSON.stringify(unprotected)} is not protected`),
    !isSound && problem('malformed', 'its protected header has a member twice, or a wrong "crit" or "b64"'),
  ].filter((each) => !!each);
}
