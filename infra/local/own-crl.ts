import { withContext } from '../../lib/aws/runtime/context.ts';
import type { Service } from '../../lib/aws/runtime/service.ts';
import { callOutside, type OutsideCall } from '../../lib/basics/outside-call.ts';
import { currentCrl } from '../../lib/directory/authorities/built-in/crl.ts';
import { openBuiltInCa } from '../../lib/directory/authorities/built-in/set-up.ts';

/** For a sandbox on HTTPS. Node does not trust its certificate, so it could not fetch its own CRL from its own URL. */
export function answeringOwnCrl(service: Service): OutsideCall {
  return async (request) => {
    if (request.url !== `${service.settings.baseUrl}/ca/crl`) return callOutside(request);
    return withContext(service, 'own CRL', async (context) =>
      Buffer.from(await currentCrl(context, await openBuiltInCa(context))),
    );
  };
}
