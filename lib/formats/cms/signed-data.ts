import * as der from '../asn1/der.ts';
import {
  type DerValue,
  fieldsOf,
  integerOf,
  MalformedDer,
  octetsOf,
  oidOf,
  readDer,
  required,
  taggedField,
} from '../asn1/der-reader.ts';
import { distinct } from '../asn1/distinct.ts';
import { oids } from '../asn1/oids.ts';

/** A CMS signature, taken apart only so far that every signed part keeps its bytes. */
export interface SignedData {
  version: number;
  digestAlgorithms: Buffer[];
  /** The content's type, and the content unless it is detached. */
  encapsulated: Buffer;
  certificates: Buffer[];
  revocations: Buffer[];
  signerInfos: Buffer[];
}

export function encapsulate(type: string, content: Uint8Array | undefined): Buffer {
  return der.sequence(der.oid(type), content && der.tagged(0, der.octets(content)));
}

export function unsignedData(content?: Uint8Array): SignedData {
  const encapsulated = encapsulate(oids.data, content);
  return { version: 1, digestAlgorithms: [], encapsulated, certificates: [], revocations: [], signerInfos: [] };
}

/** A SET under the tag `[number]`, or nothing if it would be empty. */
export function taggedSet(number: number, members: Buffer[]): Buffer | undefined {
  return members.length > 0 ? der.retag(der.TAG.constructedContext + number, der.set(...members)) : undefined;
}

export function writeSignedData(data: SignedData): Buffer {
  // Revocation data that is not a CRL calls for version 5 (RFC 5652, section 5.1).
  const holdsOcsp = data.revocations.some(([tag]) => tag !== der.TAG.sequence);
  const fields = der.sequence(
    der.integer(holdsOcsp ? 5 : data.version),
    der.set(...distinct(data.digestAlgorithms)),
    data.encapsulated,
    taggedSet(0, distinct(data.certificates)),
    taggedSet(1, distinct(data.revocations)),
    der.set(...data.signerInfos),
  );
  return der.sequence(der.oid(oids.signedData), der.tagged(0, fields));
}

const membersOf = (set: DerValue | undefined) => (set ? fieldsOf(set).map(({ bytes }) => bytes) : []);

/** Throws `MalformedDer`, as all readers in this folder do. */
export function readSignedData(bytes: Uint8Array): SignedData {
  const [type, wrapped] = fieldsOf(required(readDer(bytes), der.TAG.sequence));
  if (oidOf(type) !== oids.signedData) throw new MalformedDer();
  const [version, digestAlgorithms, encapsulated, ...rest] = fieldsOf(fieldsOf(wrapped)[0]);
  const number = Number(integerOf(version));
  if (number < 1 || number > 5) throw new MalformedDer();
  return {
    version: number,
    digestAlgorithms: membersOf(required(digestAlgorithms, der.TAG.set)),
    encapsulated: required(encapsulated, der.TAG.sequence).bytes,
    certificates: membersOf(taggedField(rest, 0)),
    revocations: membersOf(taggedField(rest, 1)),
    signerInfos: membersOf(required(rest.at(-1), der.TAG.set)),
  };
}

export function contentOf({ encapsulated }: SignedData): { type: string; content: Buffer | undefined } {
  const [type, content] = fieldsOf(readDer(encapsulated));
  return { type: oidOf(type), content: content && octetsOf(fieldsOf(content)[0]) };
}
