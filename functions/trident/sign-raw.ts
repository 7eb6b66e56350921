import * as z from 'zod/mini';
import type { Context } from '../../lib/aws/runtime/context.ts';
import { readAlgorithmName, sha1Refusal } from '../../lib/basics/algorithms/algorithm-names.ts';
import { hashOfLength } from '../../lib/basics/algorithms/algorithms.ts';
import { isSha1DigestInfo, readDigestInfo } from '../../lib/basics/algorithms/der-forms.ts';
import { checkBatchSize, readDigest } from '../../lib/basics/algorithms/digests.ts';
import { decodeBase64, toBase64 } from '../../lib/basics/encoding.ts';
import { invalidParameter, isRefusal, missingParameter, Refusal } from '../../lib/basics/errors.ts';
import type { BearerClaims } from '../../lib/records/tokens/claims.ts';
import { type SignItem, signHashes } from '../../lib/signing/steps/sign-hashes.ts';
import { credentialID } from '../csc/fields.ts';
import { signaturesAnswer } from '../csc/sign-hash.ts';
import { bearerToken } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { jsonBody } from '../http/input.ts';
import { Reply } from '../http/reply.ts';

/** The vendor's spelling. */
const BINARY_TYPE = 'application/octet-string';

const optionalText = (description: string) => z.nullish(z.string()).check(z.describe(description));

const itemFields = z.object({
  signature_algorithm: optionalText('rsa-sha256, rsa-sha384, rsa-sha512, ecdsa or rsa-pkcs1.'),
  digest_value: optionalText('The digest in base64. Not with rsa-pkcs1.'),
  data: optionalText('A DigestInfo in base64. Only with rsa-pkcs1.'),
});

function readItem({ signature_algorithm: name, digest_value, data }: z.output<typeof itemFields>): SignItem {
  if (!name) throw missingParameter('signature_algorithm');
  if (name.toLowerCase() === 'rsa-pkcs1') {
    if (digest_value) throw invalidParameter('digest_value', 'rsa-pkcs1 takes a DigestInfo in data');
    if (!data) throw missingParameter('data');
    return fromDigestInfo(data);
  }
  const { scheme, hash: implied } = readAlgorithmName(name, 'signature_algorithm');
  if (scheme === 'pss' || (scheme === 'pkcs1' && !implied)) {
    throw invalidParameter('signature_algorithm', 'use rsa-sha256, rsa-sha384, rsa-sha512, rsa-pkcs1 or ecdsa');
  }
  if (data) throw invalidParameter('data', 'it goes only with rsa-pkcs1. Send the digest in digest_value');
  if (!digest_value) throw missingParameter('digest_value');
  const digest = readDigest(digest_value, implied, 'digest_value');
  const hash = hashOfLength(digest.length);
  if (!hash) throw new Refusal('hash_length', 'Invalid parameter digest_value: its length is not that of a digest');
  return { digest, algorithm: { scheme, hash } };
}

function readBatchItem(item: z.output<typeof itemFields>, place: number): SignItem {
  try {
    return readItem(item);
  } catch (error) {
    throw isRefusal(error) ? new Refusal(error.reason, `requests[${place}]: ${error.message}`) : error;
  }
}

function fromDigestInfo(data: string): SignItem {
  const digestInfo = decodeBase64(data);
  if (!digestInfo) throw invalidParameter('data', 'it is not base64');
  if (isSha1DigestInfo(digestInfo)) throw sha1Refusal('data');
  const read = readDigestInfo(digestInfo);
  if (read) return { digest: read.digest, digestInfo, algorithm: { scheme: 'pkcs1', hash: read.hash } };
  throw invalidParameter(
    'data',
    'KMS writes the DigestInfo itself, so it must be the standard DER form for SHA-256, SHA-384 or SHA-512, with NULL parameters',
  );
}

function sign(context: Context, bearer: BearerClaims, credentialID: string, items: SignItem[]) {
  return signHashes(context, { bearer, credentialID, items, needsRawScope: true }, async (signatures) => signatures);
}

export const signRaw = endpoint({
  summary: 'Sign one digest',
  auth: bearerToken,
  input: jsonBody(z.extend(itemFields, { sign_identity_id: credentialID })),
  produces: [BINARY_TYPE],
  async handle({ context, who, input }) {
    const [signature] = await sign(context, who, input.sign_identity_id, [readItem(input)]);
    return new Reply(200, { 'Content-Type': BINARY_TYPE }, signature);
  },
});

export const signRawBatch = endpoint({
  summary: 'Sign a batch of digests',
  auth: bearerToken,
  input: jsonBody(
    z.object({
      signature_algorithm: itemFields.shape.signature_algorithm,
      sign_identity_id: credentialID,
      requests: z.array(itemFields),
    }),
  ),
  output: signaturesAnswer,
  async handle({ context, who, input: { sign_identity_id, signature_algorithm, requests } }) {
    checkBatchSize(requests.length, 'requests');
    const items = requests.map((item, place) =>
      readBatchItem({ ...item, signature_algorithm: item.signature_algorithm || signature_algorithm }, place),
    );
    return { signatures: (await sign(context, who, sign_identity_id, items)).map(toBase64) };
  },
});
