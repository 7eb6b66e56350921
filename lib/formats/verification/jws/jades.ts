import { charge } from '../../../basics/work-budget.ts';
import { headerOf, type Jws, readJws } from '../../documents/jades/read-jws.ts';
import type { Source } from '../../pdf/reading/source.ts';
import type { ValidationData } from '../../revocation/types.ts';
import { dateOf, type FoundSignature, mergeData, readableCertificates, type SignedFile } from '../model/found.ts';
import { Obstacle, orProblem, problem } from '../model/problems.ts';
import { checkCritical, methodFor, signerOf } from './header.ts';
import { base64, hasTwinKeys, listOf, textOf } from './json.ts';
import { payloadOf } from './payload.ts';
import { type Component, componentsOf, dataIn, stampsOf } from './unsigned.ts';

type Signature = Jws['signatures'][number];
type Read = { found: FoundSignature; data: ValidationData };

const DEEPEST_COUNTERSIGNATURE = 16;

export function readJades(file: Buffer, detached: Source | undefined): SignedFile {
  const jws = readJws(file);
  if (!jws) throw new Obstacle('unreadable', 'it is no PDF, CMS signature, XML or JWS that can be read');
  const all = jws.signatures.flatMap((signature) => withCountersignatures(signature, jws.payload, detached, 0));
  const isAmbiguous = hasTwinKeys(file.toString().trim());
  return {
    signatures: all.map(({ found }) => found),
    data: mergeData(all.map(({ data }) => data)),
    problems: isAmbiguous ? [problem('unsigned-part', 'its JSON has a member twice, and only one is signed')] : [],
  };
}

function withCountersignatures(
  signature: Signature,
  payload: string | undefined,
  detached: Source | undefined,
  depth: number,
): Read[] {
  if (depth > DEEPEST_COUNTERSIGNATURE) throw new Obstacle('unsupported', 'its countersignatures are nested too deep');
  const components = componentsOf(signature.header?.etsiU);
  const chain = listOf(headerOf(signature).x5c ?? signature.header?.x5c).map((each) => base64(each));
  const data = mergeData([{ certificates: chain }, ...components.map(dataIn)]);
  const found = orProblem(
    () => readSignature(signature, payload, detached, components, data),
    (found): FoundSignature => ({ format: 'JAdES', problems: [found], stamps: [] }),
  );
  const countersignatures = components
    .filter(({ name }) => name === 'cSig')
    .flatMap(({ value }) => {
      const inner = readJws(Buffer.from(typeof value === 'string' ? value : JSON.stringify(value)));
      if (!inner) throw new Obstacle('malformed', 'a countersignature cannot be read');
      return inner.signatures.flatMap((each) => withCountersignatures(each, signature.signature, undefined, depth + 1));
    });
  return [{ found: { ...found, isCountersignature: depth > 0 }, data }, ...countersignatures];
}

function readSignature(
  signature: Signature,
  text: string | undefined,
  detached: Source | undefined,
  components: Component[],
  { certificates }: ValidationData,
): FoundSignature {
  const header = headerOf(signature);
  const { certificate, namesCertificate } = signerOf(header, readableCertificates(certificates));
  const method = methodFor(header.alg, certificate);
  const value = Buffer.from(signature.signature, 'base64url');
  charge('byte', text?.length ?? 0);
  const { signed, archived, problems, ...content } = payloadOf(header, text, detached, method.hash ?? 'sha512');
  const signedBytes = Buffer.concat([Buffer.from(`${signature.protected}.`), signed]);
  return {
    format: 'JAdES',
    claim: { certificate, namesCertificate, method, signedBytes, value, ...content },
    problems: [...checkCritical(signature, header), ...problems],
    signedAt: dateOf(typeof header.iat === 'number' ? header.iat * 1000 : textOf(header.sigT)),
    stamps: stampsOf(signature, components, archived),
  };
}
