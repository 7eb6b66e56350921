import * as z from 'zod';
import { timestampSource } from '../../lib/aws/runtime/timestamp-source.ts';
import { readHashAlgorithm } from '../../lib/basics/algorithms/algorithm-names.ts';
import { readDigest } from '../../lib/basics/algorithms/digests.ts';
import { toBase64 } from '../../lib/basics/encoding.ts';
import { invalidParameter, Refusal } from '../../lib/basics/errors.ts';
import { auditedBeside } from '../../lib/records/audit/audited-beside.ts';
import { authenticate, checkServiceScope } from '../../lib/records/tokens/caller.ts';
import { bearerToken } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { jsonBody, withAliases } from '../http/input.ts';
import { clientData } from './fields.ts';

const request = z.object({
  hash: z.string().describe('One digest, in base64.'),
  hashAlgo: z.string().describe('Also read as `hashAlgorithmOID`.'),
  nonce: z
    .string()
    .regex(/^[\da-f]{0,128}$/i, 'it must be at most 128 hex digits')
    .optional(),
  clientData,
});

export const timestamp = endpoint({
  summary: 'Get an RFC 3161 time-stamp token for a hash',
  auth: bearerToken,
  // Not `cscBody`, which reads `hash` as the v1 name of the list `hashes`.
  input: jsonBody(request, { prepare: (members) => withAliases(members, { hashAlgo: ['hashAlgorithmOID'] }) }),
  output: z.object({
    timestamp: z.string(),
    certificates: z.array(z.string()).optional().describe('Those that the token may lack for its chain.'),
  }),
  async handle({ context, who: bearer, input }) {
    const hash = readHashAlgorithm(input.hashAlgo, 'hashAlgo');
    if (!input.hash) throw new Refusal('hashes_empty', 'Invalid parameter hash: it is empty', { field: 'hash' });
    const digest = readDigest(input.hash, hash, 'hash');
    const { caller } = await authenticate(context, bearer);
    // An application that signs with the SAD as its Bearer token may have no other.
    if (!caller.approval) checkServiceScope(caller);
    const stamp = timestampSource(context);
    if (!stamp) throw new Refusal('not_implemented', 'This deployment has no time-stamp service');
    if (stamp.onlyHash && stamp.onlyHash !== hash) {
      const { name, oid } = stamp.onlyHash;
      throw invalidParameter('hashAlgo', `the time-stamp service stamps only ${name} (${oid})`);
    }
    const who = { clientId: caller.client.clientId, userID: caller.user?.userID, account: caller.account };
    const what = { hashes: [toBase64(digest)], hashAlgorithmOID: hash.oid, clientData: input.clientData };
    const { token } = await auditedBeside(context, { event: 'timestamped', ...who, ...what }, () =>
      stamp({ digest, hash, nonce: input.nonce ? BigInt(`0x${input.nonce}`) : undefined }),
    );
    return { timestamp: toBase64(token), certificates: context.settings.timestampAuthority?.certificates };
  },
});
