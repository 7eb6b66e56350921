import { signDigests } from '../../../aws/keys/sign.ts';
import { type Context, withContext } from '../../../aws/runtime/context.ts';
import { keepBriefly } from '../../../aws/runtime/keep-briefly.ts';
import type { Service, TimestampingFunction } from '../../../aws/runtime/service.ts';
import { defaultAlgorithm } from '../../../basics/algorithms/algorithms.ts';
import { describeFault, isRefusal, Refusal } from '../../../basics/errors.ts';
import { answerTimestampQuery } from '../../../formats/timestamps/unit.ts';
import { type CertifiedKey, readTimestampUnit } from '../../../records/items/built-in-ca.ts';

const kept = keepBriefly<CertifiedKey>();

/** The built-in time-stamping unit. It alone may use its key, and it takes the time from its own clock. */
export function timestampingFunction(service: Service, requestId: string): TimestampingFunction {
  return ({ queries }) =>
    withContext(service, requestId, async (context) => {
      try {
        return { replies: await answerAll(context, queries) };
      } catch (error) {
        const cause = isRefusal(error) ? error.message : undefined;
        context.log({ level: 'error', message: 'Could not stamp the time', requestId, cause, ...describeFault(error) });
        throw error;
      }
    });
}

async function answerAll(context: Context, queries: string[]): Promise<string[]> {
  const stored = await kept(context.dynamodb, () => readUnit(context));
  const { keySpec, certificates } = stored;
  async function signDigest(digest: Uint8Array): Promise<Uint8Array> {
    const [signature] = await signDigests(context, stored, [{ digest, algorithm: defaultAlgorithm(keySpec) }]);
    return signature as Uint8Array;
  }
  const answer = (query: string) =>
    answerTimestampQuery(Buffer.from(query, 'base64'), { certificates, key: { keySpec, signDigest } });
  return (await Promise.all(queries.map(answer))).map((reply) => reply.toString('base64'));
}

async function readUnit(context: Context): Promise<CertifiedKey> {
  const unit = await readTimestampUnit(context);
  if (!unit) throw new Refusal('unavailable', 'The unit has no certificate yet. The next maintenance run issues it.');
  return unit;
}
