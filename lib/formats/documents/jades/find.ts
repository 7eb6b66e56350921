import * as z from 'zod/mini';
import { digestOf } from '../model/content.ts';
import { type Found, verifyTextSignature } from '../model/found.ts';
import { unfitDocument } from '../model/refusals.ts';
import { algorithmName } from './header.ts';
import { headerOf, type Jws } from './read-jws.ts';

const oneDetachedFile = z.object({ b64: z.literal(false), sigD: z.object({ hashV: z.tuple([z.string()]) }) });

export function findJadesSignatures({ payload, signatures }: Jws): Found[] {
  return signatures.map((signature) => {
    const header = headerOf(signature);
    const found = verifyTextSignature({
      certificate: Array.isArray(header.x5c) && header.x5c[0],
      isNamed: (algorithm) => algorithmName(algorithm) === header.alg,
      signedBytes: Buffer.from(`${signature.protected}.${payload ?? ''}`),
      value: Buffer.from(signature.signature, 'base64url'),
    });
    if (payload && header.b64 !== false) {
      const content = Buffer.from(payload, 'base64url');
      return { ...found, content, contentDigest: digestOf(found.hash, content) };
    }
    const digest = oneDetachedFile.safeParse(header).data?.sigD.hashV[0];
    if (payload || !digest) throw unfitDocument('it refers to its content in a way that is not supported');
    return { ...found, contentDigest: Buffer.from(digest, 'base64url') };
  });
}
