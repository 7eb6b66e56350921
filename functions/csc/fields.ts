import * as z from 'zod/mini';
import { readHashAlgorithm } from '../../lib/basics/algorithms/algorithm-names.ts';
import { readDigests } from '../../lib/basics/algorithms/digests.ts';
import { Refusal } from '../../lib/basics/errors.ts';
import { limits } from '../../lib/basics/limits.ts';
import { type Aliases, jsonBody, withAliases } from '../http/input.ts';
import { isFilledText, isText } from '../http/text-checks.ts';

// The signing function imports this file, so it uses zod/mini. Its schemas also fit into those of the full zod.

/** The v1 names, and the spellings of vendors and of the EU wallet for iOS. */
export const aliases: Aliases = {
  credentialID: ['credentialId', 'credentialIDs'],
  numSignatures: ['numSignature'],
  hashes: ['hash'],
  userID: ['user_id'],
  authInfo: ['auth_info'],
  onlyValid: ['only_valid'],
  clientData: ['client_data'],
  signAlgoParams: ['sign_algo_params'],
};

export function cscBody<Value>(schema: z.core.$ZodType<Value>, { optional = false } = {}) {
  return jsonBody(schema, { optional, prepare: (members) => withAliases(members, aliases) });
}

export const credentialID = z.string().check(...isFilledText(limits.identifierLength));

export const clientData = z.optional(z.string().check(...isText(limits.clientDataLength)));

export const hashes = z.array(z.string()).check(z.describe('Digests in base64. Also read as `hash`.'));

export const hashAlgorithmFields = {
  hashAlgorithmOID: z.optional(z.string()),
  hashAlgo: z.optional(z.string()).check(z.describe('The v1 name of `hashAlgorithmOID`.')),
};

type HashAlgorithmFields = { hashAlgorithmOID?: string; hashAlgo?: string };

/** Not a plain alias, because the two may name one algorithm in different ways. */
export function statedHashAlgorithm({ hashAlgorithmOID, hashAlgo }: HashAlgorithmFields) {
  const [first, second] = [hashAlgorithmOID, hashAlgo].flatMap((name) => (name ? readHashAlgorithm(name) : []));
  if (!second || first === second) return first;
  const message = 'The parameters hashAlgorithmOID and hashAlgo contradict each other';
  throw new Refusal('hash_algorithm_invalid', message, { field: 'hashAlgorithmOID' });
}

export function optionalDigests(input: HashAlgorithmFields & { hashes?: string[] }): Buffer[] | undefined {
  const hash = statedHashAlgorithm(input);
  return input.hashes && readDigests(input.hashes, hash);
}

export const sadAnswer = z.object({ SAD: z.string(), expiresIn: z.int() });
