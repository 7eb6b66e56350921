import { epochSeconds } from '../../basics/encoding.ts';
import { isRefusal, Refusal } from '../../basics/errors.ts';
import { checkAllowsSigning } from '../../formats/certificates/files/fitness.ts';
import { readCertificateChain } from '../../formats/certificates/files/import.ts';
import type { CertificateChain } from '../../formats/certificates/reading/types.ts';
import type { RevocationChecker } from '../../formats/revocation/checker.ts';
import { BUILT_IN } from '../../records/items/authority.ts';
import {
  type Credential,
  isUnderSoleControl,
  namesOf,
  type OnDemand,
  withChain,
} from '../../records/items/credential.ts';
import { hasLapsed } from '../../records/items/credential-key.ts';
import { isFromAuthority, unexpired } from '../../records/items/issuance.ts';
import type { Order } from '../authorities/authority.ts';
import { type ActorContext, auditedChange } from '../editing/actor.ts';
import { issuedBy, tellAuthorities } from './debts.ts';
import { changeStored, type ProfileCredential, withIssuance } from './issuance-state.ts';
import { NOT_YET_ON_A_CRL, waitsForCrl } from './next-certificate.ts';

const RENEWAL_POINT = 2 / 3;
/** A CA's clock may be a little ahead of ours. */
const EARLY_SECONDS = 300;
/** The old certificate gives way this long before it expires, also if no CRL covers the new one. */
const HANDOVER_SECONDS = 3600;

/** Checks what a CA returned, and makes it the credential's certificate, or its next one. */
export async function acceptCertificate(
  context: ActorContext,
  credential: ProfileCredential,
  { authority, file, order }: { authority: string; file: Uint8Array; order: Order },
  checker: RevocationChecker,
): Promise<ProfileCredential> {
  const { credentialID, userID, onDemand } = credential;
  const chain = unfitUnless(() => readCertificateChain(file, order.publicKey));
  const { serialNumber, subjectDN } = chain;
  const issued = issuedBy(authority, chain);
  // It is for our key, and nothing would revoke it later.
  const disown = () => tellAuthorities(context, credential, unexpired([issued]), 'cessationOfOperation');
  try {
    checkFit(chain, credential);
  } catch (error) {
    await disown();
    throw error;
  }

  const now = epochSeconds();
  const latest = { authority, serialNumber, renewAt: renewalTime(credential, chain, order) };
  const isUncovered = authority !== BUILT_IN && !onDemand && (await waitsForCrl(checker, chain));
  const until = (credential.chain?.notAfter ?? 0) - HANDOVER_SECONDS;
  const next = isUncovered && until > now ? { chain, latest, since: now, until } : undefined;
  if (isUncovered && !next) context.warnings.add(NOT_YET_ON_A_CRL);

  function withCertificate(stored: ProfileCredential): ProfileCredential {
    const others = unexpired(stored.issuance.certificates).filter((each) => each.serialNumber !== serialNumber);
    const closed = { order: undefined, problem: undefined };
    if (!isStillWanted(stored, credential)) {
      const certificates = [...others, { ...issued, unwanted: true as const }];
      return withIssuance(stored, { ...(stored.keyArn === credential.keyArn && closed), certificates });
    }
    const known = withIssuance(stored, { ...closed, certificates: [...others, issued], next });
    if (next) return known;
    return { ...withChain(withIssuance(known, { latest }), chain), onDemand: onDemandWith(stored, chain) };
  }
  const event = credential.chain ? 'credential.renewed' : 'credential.certificate';
  return auditedChange(context, { event, userID, credentialID, target: serialNumber, description: subjectDN }, () =>
    changeStored(context, credential, withCertificate, credential).catch(async (error) => {
      if (isRefusal(error, 'not_found')) await disown();
      throw error;
    }),
  );
}

/** Not counted from `notBefore` alone, since a CA may date a certificate back by more than its time. */
function renewalTime(
  { onDemand, issuance: { order } }: ProfileCredential,
  chain: CertificateChain,
  { validity }: Order,
) {
  const [now, { notBefore, notAfter }] = [epochSeconds(), chain];
  if (!onDemand) return now + Math.ceil((notAfter - now) * RENEWAL_POINT);
  // A slow CA's certificate may have spent much of its short time waiting to be collected.
  const issuedAt = order?.ticket ? Math.min(now, Math.max(order.since, notBefore, notAfter - validity)) : now;
  return Math.ceil((issuedAt + notAfter) / 2);
}

function onDemandWith({ onDemand, chain: earlier }: Credential, chain: CertificateChain): OnDemand | undefined {
  if (!onDemand) return undefined;
  const { subjectDN, commonName, issuerDN, notAfter } = chain;
  // An application may still hold an earlier certificate that lasts longer.
  const keyUntil = Math.max(notAfter, (earlier && onDemand.keyUntil) ?? 0);
  return { ...onDemand, names: { subjectDN, commonName, issuerDN }, keyUntil };
}

/** While the CA was at work, the credential may have been revoked, lost its key, or got a certificate from an admin. */
function isStillWanted(stored: ProfileCredential, start: ProfileCredential): boolean {
  if (stored.revoked || stored.keyArn !== start.keyArn || hasLapsed(stored)) return false;
  return stored.chain?.serialNumber === start.chain?.serialNumber || isFromAuthority(stored);
}

/** A CA may shape the first subject by its own rules. It may not change it afterwards. */
function checkFit(chain: CertificateChain, credential: Credential): void {
  unfitUnless(() => checkAllowsSigning(chain));
  if (chain.notAfter <= epochSeconds()) throw unfit('has expired');
  if (chain.notBefore > epochSeconds() + EARLY_SECONDS) throw unfit('is not yet valid');
  const present = namesOf(credential);
  if (!present || chain.subjectDN === present.subjectDN) return;
  // With a key on demand, the first certificate comes after its owner has seen the name and taken control.
  const keepsOwner = chain.commonName === present.commonName || !isUnderSoleControl(credential);
  if (present.issuerDN !== undefined || !keepsOwner) throw unfit(`names another subject: ${chain.subjectDN}`);
}

function unfit(problem: string): Refusal {
  return new Refusal('conflict', `The CA returned a certificate that ${problem}`);
}

/** Runs a check of an import. Its refusal speaks to an admin who sent a file, so the advice in it is left out. */
function unfitUnless<Result>(check: () => Result): Result {
  try {
    return check();
  } catch (error) {
    if (!isRefusal(error)) throw error;
    throw unfit(`cannot be used: ${error.message.replace(/^Invalid parameter \w+: |\. Send .*/g, '')}`);
  }
}
