import type { Context } from '../../../aws/runtime/context.ts';
import { readItem } from '../../../aws/store/read.ts';
import { fingerprint } from '../../../basics/encoding.ts';
import { missingParameter, Refusal } from '../../../basics/errors.ts';
import { limits } from '../../../basics/limits.ts';
import type { Terms } from '../../../records/items/approval.ts';
import { type Credential, credentialKey, namesOf, whyCannotSign } from '../../../records/items/credential.ts';
import type { User } from '../../../records/items/user.ts';
import { areAllShown, checkShown, grantableTerms, needsHashes } from '../../../signing/approvals/terms.ts';
import { credentialsOf, usableCredentialsOf } from '../../../signing/who-may-sign/find.ts';
import { isOwnedBy, unknownCredential } from '../../../signing/who-may-sign/ownership.ts';
import { wakeForApproval } from '../../../signing/who-may-sign/wake.ts';
import type { SigningAsk } from '../requests/authorization-request.ts';

/** One thing that an approval page lets the user say yes to. */
export interface Offer {
  credential: Credential;
  terms: Omit<Terms, 'endsAt'>;
}

/** At least one offer, or the reason why there is none. */
export async function offersFor(context: Context, user: User, ask: SigningAsk, scopes: string[]): Promise<Offer[]> {
  const fitsScope = ({ rawScope }: Credential) => !ask.byRawScope || scopes.includes(rawScope);
  const fitsQualifier = ({ signatureQualifier }: Credential) =>
    ask.signatureQualifier === undefined || signatureQualifier === ask.signatureQualifier;
  const offer = (credential: Credential) => ({ credential, terms: grantableTerms(credential, 'oauth2code', ask) });

  if (ask.credentialID !== undefined) {
    const credential = await readItem(context, credentialKey(ask.credentialID));
    if (!credential || !isOwnedBy(credential, user)) throw unknownCredential();
    if (!fitsScope(credential)) throw new Refusal('invalid_scope', `The scope must include ${credential.rawScope}`);
    if (!fitsQualifier(credential)) throw noneWithQualifier();
    if (ask.byRawScope && needsHashes(credential) && !ask.summary) throw missingParameter('digests_summary');
    return [offer(credential)];
  }

  const isWanted = (each: Credential) => each.authMode === 'oauth2code' && fitsScope(each) && fitsQualifier(each);
  const usable = await usableOrLocked(context, user, isWanted);
  if (ask.signatureQualifier !== undefined) {
    const fits = (each: Credential) =>
      each.multisign >= (ask.count ?? 1) &&
      (ask.hashes || !needsHashes(each)) &&
      (!each.requireDocuments || areAllShown(ask.documentTerms));
    const chosen = usable.find(fits) ?? usable[0];
    if (!chosen) throw noneWithQualifier();
    return [offer(chosen)];
  }
  if (usable.length === 0) throw new Refusal('invalid_scope', 'The user has no credential that signs under this scope');
  const pickable = usable.filter((credential) => !needsHashes(credential) && !credential.requireDocuments);
  if (pickable.length > 0) return pickable.map(offer);
  for (const credential of usable) checkShown(credential);
  throw new Refusal('missing_parameter', 'At SCAL 2 the request must name the credential and what is to be signed');
}

/** The same, once each credential with a key on demand has that key. */
export async function awakeOffersFor(
  context: Context,
  user: User,
  ask: SigningAsk,
  { clientId, scopes }: { clientId: string; scopes: string[] },
) {
  const offers = await offersFor(context, user, ask, scopes);
  const woken = await Promise.all(offers.map(({ credential }) => wakeForApproval(context, credential, clientId)));
  return woken.map((credential): Offer => ({ credential, terms: grantableTerms(credential, 'oauth2code', ask) }));
}

export function pickAmong(offers: Offer[], credentialID: string | undefined): Offer | undefined {
  return offers.find(({ credential }) => offers.length === 1 || credential.credentialID === credentialID);
}

/** With nothing else to offer, one that is only locked is offered, so that the page can tell its owner why. */
async function usableOrLocked(context: Context, user: User, isWanted: (credential: Credential) => boolean) {
  const page = { maxResults: limits.unpagedList };
  const { items: usable } = await usableCredentialsOf(context, user, page, isWanted);
  if (usable.length > 0) return usable;
  const { items } = await credentialsOf(context, user, page);
  return items.filter((each) => isWanted(each) && !whyCannotSign(each)).slice(0, 1);
}

/** Changes when anything changes that the page shows about these credentials, or that protects them. */
export function offerFingerprint(offers: Pick<Offer, 'credential'>[]): string {
  const facts = offers.map(({ credential }) => {
    const { subjectDN, issuerDN } = namesOf(credential) ?? {};
    const shown = [credential.credentialID, credential.policyEpoch, credential.description, subjectDN, issuerDN];
    return credential.onDemand ? [...shown, credential.keyArn] : shown;
  });
  return fingerprint(JSON.stringify(facts));
}

function noneWithQualifier(): Refusal {
  return new Refusal('credential_unknown', 'The user has no usable credential with this signatureQualifier');
}
