import { readItem } from '../../aws/store/read.ts';
import { Refusal } from '../../basics/errors.ts';
import { limits } from '../../basics/limits.ts';
import { profileKey } from '../../records/items/certificate-profile.ts';
import { type Credential, checkNotRevoked } from '../../records/items/credential.ts';
import { isIdle } from '../../records/items/credential-key.ts';
import { unexpired } from '../../records/items/issuance.ts';
import { withReminder } from '../credentials/reminders.ts';
import type { ActorContext } from '../editing/actor.ts';
import { readWithProfile } from './issuance-state.ts';
import { takeUpNext } from './next-certificate.ts';
import { pursueOrder } from './order.ts';
import { deliverRevocations } from './revoke.ts';
import { briefChecker, checkBeforeRenewal } from './status-check.ts';

/** Gets a new certificate for the same key and subject. If one is on its way already, it asks for that one. */
export async function renewCredential(context: ActorContext, credentialID: string): Promise<Credential> {
  const present = await checkBeforeRenewal(context, await readWithProfile(context, credentialID));
  checkNotRevoked(present);
  if (isIdle(present)) {
    throw new Refusal(
      'conflict',
      'The credential is idle. It gets a key on demand and a certificate when it is next used',
    );
  }
  if (present.issuance.next) return withReminder(context, present, () => takeUpNext(context, briefChecker(), present));
  if (unexpired(present.issuance.certificates).length >= limits.unexpiredCertificates) {
    throw new Refusal('conflict', `The credential has ${limits.unexpiredCertificates} unexpired certificates already`);
  }
  const profile = await readItem(context, profileKey(present.certificateProfile));
  return withReminder(context, present, async () => {
    const refusalEndsIt = present.issuance.order === undefined;
    const { credential, refusal } = await pursueOrder(context, present, profile, { refusalEndsIt });
    // It may have been revoked while the CA was at work.
    checkNotRevoked(await deliverRevocations(context, credential));
    if (refusal) throw refusal;
    return credential;
  });
}
