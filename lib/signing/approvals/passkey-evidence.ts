import type { Settings } from '../../aws/runtime/settings.ts';
import { epochSeconds, fingerprint, sha256 } from '../../basics/encoding.ts';
import { isRefusal, Refusal } from '../../basics/errors.ts';
import type { Approval, PasskeyProof, SpendRecord, Terms } from '../../records/items/approval.ts';
import type { Credential } from '../../records/items/credential.ts';
import { keyOf } from '../../records/items/credential-key.ts';
import { writeTerms } from '../../records/items/document-terms.ts';
import type { User } from '../../records/items/user.ts';
import { checkCeremony, passkeyRefusal, readAssertion, verifyAssertion } from '../passkeys/assertion.ts';
import { spkiFingerprint } from '../passkeys/fingerprint.ts';
import {
  CLOCK_SKEW_MILLISECONDS,
  longestLifeMilliseconds,
  readStatement,
  type Statement,
} from '../passkeys/statement.ts';
import { invalidSad } from './check.ts';

/** The id comes from what the passkey signed, so all SADs that cite one assertion share one spend record. */
export function approvalIdOf({ statement }: PasskeyProof): string {
  return fingerprint(statement);
}

/** Turns a posted assertion into evidence, if one of the user's passkeys made it for this statement. */
export function passkeyProof(settings: Settings, user: User, statement: string, posted?: string): PasskeyProof {
  return { method: 'passkey', statement, ...assertionByOwner(settings, user, sha256(statement), posted) };
}

/** A posted assertion with its key, if one of the user's passkeys made it for this challenge. */
export function assertionByOwner({ baseUrl }: Settings, user: User, challenge: Buffer, posted?: string) {
  const ceremony = readAssertion(posted);
  const { id, assertion } = ceremony;
  const publicKey = user.passkeys.find((passkey) => passkey.id === id)?.publicKey;
  if (!publicKey) throw passkeyRefusal("was not made by one of the owner's passkeys");
  checkCeremony(ceremony, user);
  verifyAssertion(assertion, { publicKey, challenge, serviceUrl: baseUrl });
  return { ...assertion, publicKey };
}

/** Checks evidence by itself, and returns what its key signed. Whose key that is, the caller must know. */
export function verifyEvidence(proof: PasskeyProof): Statement {
  const statement = readStatement(proof.statement);
  const { publicKey } = proof;
  verifyAssertion(proof, { publicKey, challenge: sha256(proof.statement), serviceUrl: statement.service });
  return statement;
}

/** The credential is not the only one asked, or a forged SAD for another could use up a passkey's allowance. */
export function needsPasskeyProof(credential: Credential, approval: Approval, used: SpendRecord | undefined): boolean {
  return credential.passkey || approval.approval.method === 'passkey' || used?.byPasskey === true;
}

/**
 * The signing function's own check. It trusts only the directory and the passkey's signature: the terms come from
 * the statement, and from the stored approval only what narrows them.
 */
export function termsProvenByPasskey(
  settings: Settings,
  credential: Credential,
  { approvalId, approval, owner }: { approvalId: string; approval: Approval; owner: User },
): Terms {
  const proof = approval.approval;
  if (proof.method !== 'passkey') throw unproven('it was approved without one');
  if (!owner.passkeys.some(({ publicKey }) => publicKey === proof.publicKey)) {
    throw unproven("the key is not the owner's");
  }
  const statement = provenStatement(proof);
  const isForThisSad =
    approvalId === approvalIdOf(proof) &&
    approvalId === approval.approvalId &&
    isSameService(statement.service, settings.baseUrl) &&
    statement.credentialID === approval.credentialID &&
    statement.subjectDN === credential.chain?.subjectDN &&
    statement.signingKey.fingerprint === spkiFingerprint(keyOf(credential).publicKey) &&
    statement.clientId === approval.clientId &&
    statement.userID === owner.userID;
  if (!isForThisSad) throw unproven('it approved something else');

  const { count, hashes, hashTypes, digestsSummary: summary } = statement;
  const { narrowedTo } = approval.terms;
  const documentTerms = statement.documentTerms?.map(writeTerms);
  return { count, hashes, hashTypes, documentTerms, summary, narrowedTo, endsAt: endOf(statement, settings) };
}

function provenStatement(proof: PasskeyProof): Statement {
  try {
    return verifyEvidence(proof);
  } catch (error) {
    throw unproven(isRefusal(error) ? error.message : 'the evidence is malformed');
  }
}

/** The spend record is kept until after `expires`. So once DynamoDB has deleted it, the assertion is too old to reuse. */
function endOf({ time, expires }: Statement, { lifetimes }: Settings): number {
  const age = Date.now() - Date.parse(time);
  if (age < -CLOCK_SKEW_MILLISECONDS) throw unproven('its statement is dated in the future');
  const endsAt = Math.floor(Date.parse(expires) / 1000);
  if (endsAt > epochSeconds() && age < longestLifeMilliseconds(lifetimes)) return endsAt;
  throw new Refusal('sad_expired', 'SAD expired');
}

/** A passkey serves every port of its host name. Only sandboxes that act as one deployment differ in port. */
function isSameService(stated: string, own: string): boolean {
  return stated === own || [stated, own].every((url) => new URL(url).hostname === 'localhost');
}

function unproven(cause: string): Refusal {
  return invalidSad(`is not backed by the owner's passkey: ${cause}`);
}
