import type { Context } from '../../aws/runtime/context.ts';
import { readSnapshot } from '../../aws/store/read.ts';
import { modify } from '../../aws/store/write.ts';
import { epochSeconds } from '../../basics/encoding.ts';
import { Refusal } from '../../basics/errors.ts';
import type { CertificateProfile } from '../../records/items/certificate-profile.ts';
import { credentialKey } from '../../records/items/credential.ts';
import { type User, userKey } from '../../records/items/user.ts';
import { credentialsOf } from '../../signing/who-may-sign/find.ts';
import { ENROLMENT_SECONDS } from './key-claims.ts';

/**
 * Notes a credential in its user's record before its key is made. The index of a user's credentials lags, so only
 * this conditional write keeps parallel requests within the profile's `perUser`.
 */
export async function reservePlace(
  context: Context,
  user: User,
  profile: Pick<CertificateProfile, 'id' | 'perUser'>,
  credentialID: string,
) {
  const listed = await credentialsFrom(context, user, profile);
  await modify(context, userKey(user.userID), async (stored) => {
    const standing = await standingReservations(context, stored);
    const others = standing.filter((each) => each.credentialID !== credentialID);
    const reserved = others.flatMap((each) => (each.profile === profile.id ? each.credentialID : []));
    if (new Set([...listed, ...reserved]).size >= profile.perUser) {
      throw new Refusal(
        'conflict',
        `The profile's perUser allows a user ${profile.perUser}. Delete a credential first`,
        { field: 'perUser' },
      );
    }
    return { ...stored, reservations: [...others, { credentialID, profile: profile.id, at: epochSeconds() }] };
  });
}

export async function releasePlace(
  context: Context,
  { userID }: Pick<User, 'userID'>,
  credentialID: string,
): Promise<void> {
  await modify(context, userKey(userID), (stored) => ({
    ...stored,
    reservations: stored.reservations?.filter((each) => each.credentialID !== credentialID),
  }));
}

/** Those whose credential exists, or may be in the making. */
async function standingReservations(context: Context, { reservations = [] }: User) {
  const found = await readSnapshot(
    context,
    reservations.map(({ credentialID }) => credentialKey(credentialID)),
  );
  return reservations.filter(
    ({ credentialID, at }) => at + ENROLMENT_SECONDS > epochSeconds() || found.get(credentialKey(credentialID)),
  );
}

export async function credentialsFrom(
  context: Context,
  user: User,
  { id }: Pick<CertificateProfile, 'id'>,
): Promise<string[]> {
  const ids: string[] = [];
  let pageToken: string | undefined;
  do {
    const page = await credentialsOf(context, user, { pageToken });
    ids.push(...page.items.flatMap((each) => (each.certificateProfile === id ? each.credentialID : [])));
    pageToken = page.nextPageToken;
  } while (pageToken);
  return ids;
}
