import * as z from 'zod/mini';
import { decodeExactBase64Url } from '../../../basics/encoding.ts';
import { limits } from '../../../basics/limits.ts';
import { charge } from '../../../basics/work-budget.ts';
import { isUtf16 } from '../model/content.ts';
import { unfitDocument } from '../model/refusals.ts';

const base64url = z.string().check(z.regex(/^[\w-]+$/));
const payload = z.optional(z.string());
const signature = { protected: base64url, header: z.optional(z.record(z.string(), z.unknown())), signature: base64url };
const general = z.strictObject({ payload, signatures: z.array(z.strictObject(signature)).check(z.minLength(1)) });
const flattened = z.pipe(
  z.strictObject({ payload, ...signature }),
  z.transform(({ payload, ...only }) => ({ payload, signatures: [only] })),
);

/** The general JSON serialization (RFC 7515, section 7.2.1). */
export type Jws = z.infer<typeof general>;

/** Reads a JWS in any of its three serializations. */
export function readJws(bytes: Buffer): Jws | undefined {
  // Also takes off a byte order mark.
  const text = bytes.toString().trim();
  const [header, payload, value, ...more] = text.split('.', 4);
  const compact = more.length === 0 && { protected: header, payload, signature: value };
  const jws = z.union([general, flattened]).safeParse(text.startsWith('{') ? parseJson(text) : compact).data;
  return jws?.signatures.every((each) => typeof headerOf(each).alg === 'string') ? jws : undefined;
}

export function headerOf(signature: Jws['signatures'][number]): Record<string, unknown> {
  return { ...(parseJson(Buffer.from(signature.protected, 'base64url').toString()) as object | undefined) };
}

export function parseJson(text: string): unknown {
  // Each of these is followed by one more value.
  for (const _ of text.matchAll(/[,[{]/g)) charge('object');
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** A JWS that a further signer can join. All its signers must read the payload in the same way. */
export function readJwsToJoin(bytes: Buffer): Jws & { payload: string } {
  if (isUtf16(bytes)) throw unfitDocument('it is in UTF-16, and a JWS is in UTF-8');
  const jws = readJws(bytes);
  if (!jws) throw unfitDocument('Parallel adds a signer to a JWS, and this is none. Sign it as Attached');
  const { payload, signatures } = jws;
  if (!payload) throw unfitDocument('the JWS is detached. Sign its content as Detached');
  if (signatures.some((each) => headerOf(each).b64 === false) || !decodeExactBase64Url(payload)) {
    throw unfitDocument('Parallel takes only a JWS whose payload is in base64url');
  }
  // Writing it again comes after the signature, and must not fail then.
  if (nestsDeeperThan(limits.jsonDepth, signatures))
    throw unfitDocument('the JWS has a header that is nested too deep');
  return { payload, signatures };
}

function nestsDeeperThan(depth: number, value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return depth === 0 || Object.values(value).some((member) => nestsDeeperThan(depth - 1, member));
}
