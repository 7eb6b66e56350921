import { defaultAlgorithm } from '../../algorithms/algorithms.ts';
import { type Context, withContext } from '../../aws/context.ts';
import { keepBriefly } from '../../aws/keep-briefly.ts';
import type { Service, TimestampingFunction } from '../../aws/service.ts';
import { describeFault, isRefusal, Refusal } from '../../basics/errors.ts';
import { signDigests } from '../../keys/sign.ts';
import { type CertifiedKey, readTimestampUnit } from '../../records/built-in-ca.ts';
import { answerTimestampQuery } from '../../timestamps/unit.ts';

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
