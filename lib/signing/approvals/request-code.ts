import type { Context } from '../../aws/runtime/context.ts';
import { auditingRefusals } from '../../records/audit/record.ts';
import { checkCanSign, credentialKey } from '../../records/items/credential.ts';
import { authenticate, checkServiceScope } from '../../records/tokens/caller.ts';
import type { BearerClaims } from '../../records/tokens/claims.ts';
import { sendCode } from '../factor-checks/online-code.ts';
import { credentialWithOwner } from '../who-may-sign/ownership.ts';
import { wakeForApproval } from '../who-may-sign/wake.ts';
import { checkAuthMode } from './terms.ts';

/** The step before an explicit authorization with an online code. */
export async function requestCode(
  context: Context,
  bearer: BearerClaims,
  { credentialID, clientData }: { credentialID: string; clientData?: string },
): Promise<void> {
  const { caller, snapshot } = await authenticate(context, bearer, credentialKey(credentialID));
  checkServiceScope(caller);
  const { clientId } = caller.client;
  const found = snapshot.get(credentialKey(credentialID));
  const attempt = {
    operation: 'send-code',
    clientId,
    userID: (caller.user ?? found)?.userID,
    credentialID,
    clientData,
  };
  await auditingRefusals(context, attempt, async () => {
    const { credential, owner } = await credentialWithOwner(context, caller, found);
    checkAuthMode(credential, 'explicit');
    checkCanSign(credential);
    await sendCode(context, await wakeForApproval(context, credential, clientId), owner, clientId);
  });
}
