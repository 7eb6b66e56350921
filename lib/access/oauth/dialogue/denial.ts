import type { Context } from '../../../aws/runtime/context.ts';
import { readItem } from '../../../aws/store/read.ts';
import { isRefusal } from '../../../basics/errors.ts';
import { writeAudit } from '../../../records/audit/record.ts';
import { userKey } from '../../../records/items/user.ts';
import type { Interaction } from '../requests/interaction.ts';
import { offersFor, pickAmong } from './offer.ts';
import { orRefusal } from './steps.ts';

/** Records what a user said no to, on an approval page or a consent page. */
export async function recordDenial(context: Context, interaction: Interaction, userID: string): Promise<void> {
  const { clientId, account, signing, change } = interaction.request;
  const shown = await credentialShown(context, interaction, userID);
  await writeAudit(context, {
    event: 'denied',
    operation: change?.scope,
    clientId,
    userID,
    credentialID: shown?.credentialID ?? signing?.credentialID ?? change?.credentialID,
    certificateSerial: shown?.chain?.serialNumber,
    account,
    hashes: signing?.hashes,
    labels: signing?.labels?.some(Boolean) ? signing.labels : undefined,
    description: signing?.description,
  });
}

/** A request need not name its credential: it may leave the choice to the service or to the user. */
async function credentialShown(context: Context, { request, entered }: Interaction, userID: string) {
  const user = request.signing && (await readItem(context, userKey(userID)));
  if (!user || !request.signing) return undefined;
  const offers = await orRefusal(offersFor(context, user, request.signing, request.scopes));
  return isRefusal(offers) ? undefined : pickAmong(offers, entered?.credentialID)?.credential;
}
