import { type Jws, parseJson } from '../../documents/jades/read-jws.ts';
import type { ValidationData } from '../../revocation/types.ts';
import { digestOfPieces, type Pieces } from '../model/content.ts';
import type { FoundStamp } from '../model/found.ts';
import { Obstacle } from '../model/problems.ts';
import { base64, listOf, membersOf } from './json.ts';

/** A member of `etsiU`. */
export interface Component {
  name: string;
  value: unknown;
  /** Its base64url, unless it stands there as plain JSON. */
  text: string | undefined;
}

export function componentsOf(etsiU: unknown): Component[] {
  return listOf(etsiU).map((member) => {
    const text = typeof member === 'string' ? member : undefined;
    const [name = '', value] = Object.entries(membersOf(text ? parseJson(base64(text).toString()) : member))[0] ?? [];
    return { name, value, text };
  });
}

const valuesIn = (list: unknown) => listOf(list).map((each) => base64(membersOf(each).val));

export function dataIn({ name, value }: Component): ValidationData {
  const { xVals, rVals } = membersOf(name === 'tstVD' || name === 'anyValData' ? value : { [name]: value });
  const { crlVals, ocspVals } = membersOf(rVals);
  const certificates = valuesIn(listOf(xVals).map((each) => membersOf(each).x509Cert));
  return { certificates, crls: valuesIn(crlVals), ocspResponses: valuesIn(ocspVals) };
}

/** ETSI TS 119 182-1, sections 5.3.4 and 5.3.6. */
export function stampsOf(signature: Jws['signatures'][number], components: Component[], payload: () => Pieces) {
  const stamps: FoundStamp[] = [];
  for (const [place, { name, value }] of components.entries()) {
    if (name !== 'sigTst' && name !== 'arcTst') continue;
    const isArchive = name === 'arcTst';
    function imprint(hash: string): Buffer {
      if (!isArchive) return digestOfPieces(hash, [signature.signature]);
      const earlier = components.slice(0, place).map(({ text }) => text);
      if (earlier.includes(undefined)) throw new Obstacle('unsupported', 'it covers JSON that is not in base64url');
      return digestOfPieces(hash, payload(), [`.${signature.protected}.${signature.signature}.`, earlier.join('')]);
    }
    const count = stamps.length;
    const covers = (earlier: FoundStamp) => isArchive && stamps.indexOf(earlier) < count;
    for (const token of valuesIn(membersOf(value).tstTokens)) stamps.push({ token, isArchive, imprint, covers });
  }
  return stamps;
}
