import { type Context, withContext } from '../../aws/runtime/context.ts';
import type { Service, WakingFunction } from '../../aws/runtime/service.ts';
import { describeFault, isRefusal, unavailable } from '../../basics/errors.ts';
import type { Credential } from '../../records/items/credential.ts';
import { needsWaking } from '../../records/items/credential-key.ts';
import { readCredential } from '../credentials/manage.ts';
import { actingAs } from '../editing/actor.ts';
import { wake } from './wake.ts';

/** All that it is told is which credential is wanted. Whether that may wake, and under which name, it finds out itself. */
export function wakingFunction(service: Service, requestId: string): WakingFunction {
  return ({ credentialID, clientId }) =>
    withContext(service, requestId, async (context) => {
      const report = (level: 'info' | 'error', details = {}) =>
        context.log({
          level,
          message: 'Waking',
          requestId,
          ...details,
          ...context.metrics.embedded(service.settings.deploymentId),
        });
      try {
        await wake(actingAs(context, { role: 'waking', clientId: String(clientId) }), String(credentialID));
        report('info');
        return {};
      } catch (error) {
        const { message, retryAfterSeconds = 1 } = isRefusal(error, 'unavailable') ? error : unavailable('Waking');
        report('error', { cause: message, ...describeFault(error) });
        return { failure: { message, retryAfterSeconds } };
      }
    });
}

/** For enrolment, in a request that has made the credential and so must not fail. */
export async function tryToWake(context: Context, credential: Credential, clientId: string): Promise<Credential> {
  if (!needsWaking(credential)) return credential;
  const { credentialID } = credential;
  const woken = wake(actingAs(context, { role: 'waking', clientId }), credentialID).then(() =>
    readCredential(context, credentialID),
  );
  return woken.catch(() => credential);
}
