import type { Context } from '../../aws/runtime/context.ts';
import { invoke } from '../../aws/runtime/invoke.ts';
import type { WakingFunction } from '../../aws/runtime/service.ts';
import { readItem } from '../../aws/store/read.ts';
import { epochSeconds } from '../../basics/encoding.ts';
import { Refusal, unavailable } from '../../basics/errors.ts';
import { type Credential, credentialKey, whyCannotSign } from '../../records/items/credential.ts';
import { hasValidCertificate, needsWaking } from '../../records/items/credential-key.ts';
import { unknownCredential } from './ownership.ts';

// For callers who are known to be allowed the credential. Any other than one with a key on demand passes through.

const ATTEMPT_MILLISECONDS = 15_000;
/** A failure that lasts longer is not worth waiting for on a page. */
const LONGEST_WAIT_SECONDS = 30;

/** A key or a certificate is on its way, so it is worth asking again shortly. */
export class StillWaking extends Refusal {
  constructor(message: string, retryAfterSeconds: number, cause?: unknown) {
    super('unavailable', message, { retryAfterSeconds, cause });
  }
}

/** The credential with a certificate that has at least half of its time left. One that cannot sign stays as it is. */
export function wakeForCertificate(context: Context, credential: Credential, clientId: string): Promise<Credential> {
  return wake(context, credential, clientId, (now) => !needsWaking(now));
}

/** A certificate that is older will do, if it outlasts the approval. And if renewing fails, so will any that is valid. */
export async function wakeForApproval(context: Context, credential: Credential, clientId: string): Promise<Credential> {
  const { approval, sad } = context.settings.lifetimes;
  const lasts = hasValidCertificate(credential) && (credential.chain?.notAfter ?? 0) > epochSeconds() + approval + sad;
  return lasts ? credential : wake(context, credential, clientId, hasValidCertificate);
}

async function wake(context: Context, credential: Credential, clientId: string, willDo: (now: Credential) => boolean) {
  if (!needsWaking(credential) || whyCannotSign(credential)) return credential;
  const { credentialID } = credential;
  const ask: WakingFunction =
    context.wakingFunction ??
    ((event) => invoke(context, context.settings.wakingFunctionArn, event, ATTEMPT_MILLISECONDS));
  const { failure } = await ask({ credentialID, clientId }).catch((error) =>
    Promise.reject(unavailable('The function that gives credentials their keys', error)),
  );
  const woken = await readItem(context, credentialKey(credentialID));
  if (!woken) throw unknownCredential();
  if (!failure || willDo(woken) || whyCannotSign(woken)) return woken;
  const { message, retryAfterSeconds } = failure;
  if (retryAfterSeconds <= LONGEST_WAIT_SECONDS) throw new StillWaking(message, retryAfterSeconds);
  throw new Refusal('unavailable', message, { retryAfterSeconds });
}
