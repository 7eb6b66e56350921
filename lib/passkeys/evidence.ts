import type { User } from '../accounts/user.ts';
import type { Activation, PasskeyApproval, Terms } from '../activation/activation.ts';
import { invalidSad } from '../activation/check.ts';
import { epochSeconds, fingerprint, sha256 } from '../encoding.ts';
import { isRefusal, Refusal } from '../errors.ts';
import type { Settings } from '../settings.ts';
import { parseObject, passkeyRefusal, readAssertion, verifyAssertion } from './assertion.ts';
import { STATEMENT_TYPE, type Statement } from './statement.ts';

/** The spend record is named by the challenge, so one assertion has one allowance however many SADs cite it. */
export function approvalIdOf({ statement }: PasskeyApproval): string {
  return fingerprint(statement);
}

/** Turns a posted assertion into evidence, if one of the user's passkeys made it for this statement. */
export function passkeyApproval(settings: Settings, user: User, statement: string, posted?: string): PasskeyApproval {
  const { id, ...assertion } = readAssertion(posted);
  const publicKey = user.passkeys.find((passkey) => passkey.id === id)?.publicKey;
  if (!publicKey) throw passkeyRefusal("was not made by one of the owner's passkeys");
  verifyAssertion(assertion, { publicKey, challenge: sha256(statement), serviceUrl: settings.baseUrl });
  return { method: 'passkey', statement, ...assertion, publicKey };
}

/** Checks evidence by itself, and returns what its key signed. Whose key that is, the caller must know. */
export function verifyEvidence(approval: PasskeyApproval): Statement {
  const statement = parseObject(approval.statement) as Statement | undefined;
  if (statement?.type !== STATEMENT_TYPE || !URL.canParse(statement.service)) {
    throw passkeyRefusal('does not come with an approval statement');
  }
  const { publicKey } = approval;
  verifyAssertion(approval, { publicKey, challenge: sha256(approval.statement), serviceUrl: statement.service });
  return statement;
}

/**
 * The signing function's own check. It trusts only the directory and the passkey's signature: the terms come from
 * the statement, and from the stored approval only what narrows them.
 */
export function termsProvenByPasskey(
  { baseUrl, lifetimes }: Settings,
  { approvalId, activation, owner }: { approvalId: string; activation: Activation; owner: User },
): Terms {
  const { approval } = activation;
  const unproven = (cause: string) => invalidSad(`is not backed by the owner's passkey: ${cause}`);
  if (approval.method !== 'passkey') throw unproven('it was approved without one');
  if (!owner.passkeys.some(({ publicKey }) => publicKey === approval.publicKey))
    throw unproven("the key is not the owner's");
  let statement: Statement;
  try {
    statement = verifyEvidence(approval);
  } catch (error) {
    throw unproven(isRefusal(error) ? error.message : 'the evidence is malformed');
  }
  const { service, credentialID, clientId, userID, count, hashes, digestsSummary: summary, time } = statement;
  const isForThisSad =
    approvalId === approvalIdOf(approval) &&
    new URL(service).hostname === new URL(baseUrl).hostname &&
    credentialID === activation.credentialID &&
    clientId === activation.clientId &&
    userID === owner.userID;
  if (!isForThisSad || !(hashes || summary)) throw unproven('it approved something else');

  // The spend record lives until this time, so the assertion cannot come back after the record is gone.
  const longestLife = lifetimes.approval + lifetimes.pushedRequest + lifetimes.authorizationCode;
  const endsAt = Math.floor(Date.parse(time) / 1000) + longestLife + Math.max(lifetimes.sad, lifetimes.sadExtended);
  if (!(endsAt > epochSeconds())) throw new Refusal('sad_expired', 'SAD expired');
  return { count, hashes, summary, narrowedTo: activation.terms.narrowedTo, endsAt };
}
