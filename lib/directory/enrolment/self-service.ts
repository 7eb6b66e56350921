import { randomUUID } from 'node:crypto';
import { type Context, cleanUp } from '../../aws/runtime/context.ts';
import { readItem } from '../../aws/store/read.ts';
import { create, erase } from '../../aws/store/write.ts';
import { invalidParameter, isRefusal, missingParameter, Refusal } from '../../basics/errors.ts';
import type { RevocationReason } from '../../formats/certificates/reading/revocation-reasons.ts';
import { auditingRefusals } from '../../records/audit/record.ts';
import type { CertificateProfile } from '../../records/items/certificate-profile.ts';
import { mayRequest } from '../../records/items/client.ts';
import { type Credential, credentialKey } from '../../records/items/credential.ts';
import { type CredentialChange, changeSpentKey } from '../../records/items/grant.ts';
import { revoked } from '../../records/items/holder.ts';
import { isFromAuthority } from '../../records/items/issuance.ts';
import { authenticate } from '../../records/tokens/caller.ts';
import type { BearerClaims } from '../../records/tokens/claims.ts';
import { ownCredential, unknownCredential } from '../../signing/who-may-sign/ownership.ts';
import { allProfiles } from '../authorities/registry/profiles.ts';
import { revokeCredential } from '../certificates/revoke.ts';
import { deleteCredential } from '../credentials/delete.ts';
import { releasePlace, reservePlace } from '../credentials/per-user-limit.ts';
import { actingAs } from '../editing/actor.ts';
import { enrolFromProfile } from './from-profile.ts';

/** Makes a user a credential, for a client that the user allowed to on a consent page. */
export async function createOwnCredential(
  context: Context,
  bearer: BearerClaims,
  { certificatePolicy, pin }: { certificatePolicy?: string; pin?: string },
): Promise<Credential> {
  const { change, user, owner, attempt, spend, giveBack } = await checkConsent(context, bearer, 'credential-creation');
  return auditingRefusals(context, attempt, async () => {
    const allowed = change.certificatePolicy ?? certificatePolicy;
    if (certificatePolicy !== undefined && certificatePolicy !== allowed) {
      throw invalidParameter('certificatePolicy', 'the user allowed another one');
    }
    const profile = profileFor(await allProfiles(context), allowed);
    const credentialID = randomUUID();
    await reservePlace(context, user, profile, credentialID);
    let isSpent = false;
    try {
      await spend();
      isSpent = true;
      const request = { userID: user.userID, certificateProfile: profile.id, pin };
      return (await enrolFromProfile(owner, request, credentialID)).credential;
    } catch (error) {
      await cleanUp(context, 'give a token back', async (fresh) => {
        if (await readItem(fresh, credentialKey(credentialID))) return;
        // A CA's refusal comes after a key was made, so that token stays spent and cannot make one key after another.
        const mayTryAgain = isSpent && isRefusal(error, 'unavailable', 'invalid_parameter');
        await Promise.all([releasePlace(fresh, user, credentialID), mayTryAgain && giveBack(fresh)]);
      });
      throw error;
    }
  });
}

/** Deletes the one credential that its owner saw on the consent page. With a reason, it is revoked first. */
export async function deleteOwnCredential(
  context: Context,
  bearer: BearerClaims,
  { credentialID, reason }: { credentialID: string; reason?: RevocationReason },
): Promise<void> {
  const consent = await checkConsent(context, bearer, 'credential-deletion');
  await auditingRefusals(context, { ...consent.attempt, credentialID }, async () => {
    if (consent.change.credentialID !== credentialID) throw unknownCredential();
    const credential = ownCredential(consent.caller, await readItem(context, credentialKey(credentialID)));
    if (reason && (credential.chain ? !isFromAuthority(credential) : !credential.issuance)) {
      throw invalidParameter('revoke', 'the certificate was imported, so only its CA can revoke it');
    }
    await consent.spend();
    try {
      if (reason) await revokeCredential(consent.owner, credentialID, reason);
      await deleteCredential(consent.owner, credentialID);
    } catch (error) {
      await cleanUp(context, 'give a token back', consent.giveBack);
      throw error;
    }
  });
}

async function checkConsent(context: Context, bearer: BearerClaims, scope: CredentialChange['scope']) {
  const lacksScope = new Refusal('insufficient_scope', `This needs a token with the scope ${scope}`);
  // A SAD is refused before any read, since enrolment may not read approvals.
  if (bearer.use !== 'access' || bearer.grant === undefined) throw lacksScope;
  const spentKey = changeSpentKey(bearer.grant);
  const { caller, snapshot } = await authenticate(context, bearer, spentKey);
  const { client, user, grant } = caller;
  if (!user || grant?.change?.scope !== scope || !mayRequest(client, scope)) throw lacksScope;
  const usedBefore = revoked('it works once, and was used');
  if (snapshot.get(spentKey)) throw usedBefore;
  const { clientId } = client;
  return {
    caller,
    user,
    change: grant.change,
    owner: actingAs(context, { role: 'owner', userID: user.userID, clientId }),
    attempt: { operation: scope, clientId, userID: user.userID },
    async spend() {
      if (!(await create(context, spentKey, { expiresAt: bearer.exp }))) throw usedBefore;
    },
    giveBack: (fresh: Context) => erase(fresh, spentKey),
  };
}

function profileFor(profiles: CertificateProfile[], policy: string | undefined): CertificateProfile {
  // The answer has no place for a TOTP seed that the service made, so nobody could use such a credential.
  const open = profiles.filter((each) => each.selfService && each.status === 'enabled' && !each.credential.totp);
  const [profile, another] = open.filter((each) => policy === undefined || each.certificatePolicy === policy);
  if (!profile) throw invalidParameter('certificatePolicy', 'no certificate profile offers it for self-service');
  if (another && policy === undefined) throw missingParameter('certificatePolicy');
  if (another) throw invalidParameter('certificatePolicy', `the profiles ${profile.id} and ${another.id} both have it`);
  return profile;
}
