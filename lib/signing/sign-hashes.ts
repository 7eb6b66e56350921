import { type Activation, spendKey, type Terms } from '../activation/activation.ts';
import { planSpend } from '../activation/allowance.ts';
import { activationFrom } from '../activation/check.ts';
import { giveBack, spend } from '../activation/spend.ts';
import { keySpecs, signatureOid } from '../algorithms/algorithms.ts';
import { auditedBeside } from '../audit/audited-beside.ts';
import { type AuditEntry, auditingRefusals } from '../audit/record.ts';
import { toBase64 } from '../basics/encoding.ts';
import { missingParameter, Refusal } from '../basics/errors.ts';
import type { Context } from '../context.ts';
import { type Credential, checkCanSign, credentialKey } from '../credentials/credential.ts';
import { credentialForSad } from '../credentials/ownership.ts';
import { type DigestToSign, signDigests } from '../keys/sign.ts';
import { needsPasskeyProof, termsProvenByPasskey } from '../passkeys/evidence.ts';
import { authenticate, checkServiceScope, itemsNamedBy } from '../tokens/caller.ts';
import { type BearerClaims, readToken } from '../tokens/claims.ts';

export interface SignItem extends DigestToSign {
  /** The DigestInfo, when the client sent the digest inside one. */
  digestInfo?: Uint8Array;
}

export interface SignRequest {
  bearer: BearerClaims;
  /** Absent when the Bearer token is itself the SAD. */
  sad?: string;
  credentialID: string;
  items: SignItem[];
  clientData?: string;
  /** Whether the approval must have been given under the credential's `rawScope`. */
  needsRawScope?: boolean;
}

/** Waits on three stages: one batched read, the spend, then KMS beside the audit write. */
export async function signHashes(context: Context, request: SignRequest): Promise<Uint8Array[]> {
  const { bearer, credentialID, items, clientData } = request;
  const sad = request.sad === undefined ? bearer : await readToken(context, request.sad, 'sad');

  const namedBySad = sad?.use === 'sad' ? itemsNamedBy(sad) : [];
  const { caller, snapshot } = await authenticate(context, bearer, ...namedBySad, credentialKey(credentialID));
  if (bearer.use === 'access' && !request.needsRawScope) checkServiceScope(caller);
  const { clientId } = caller.client;

  const attempt = { operation: 'sign', clientId, userID: caller.user?.userID, credentialID, clientData };
  const { credential, activation, spent } = await auditingRefusals(context, attempt, async () => {
    const credential = credentialForSad(caller, snapshot.get(credentialKey(credentialID)), sad);
    if (request.needsRawScope && !caller.activation?.scopes.includes(credential.rawScope)) {
      throw new Refusal('insufficient_scope', `Signing here needs an approval with the scope ${credential.rawScope}`);
    }
    if (sad?.use === 'access') throw missingParameter('SAD');
    checkCanSign(credential);
    checkKeyFits(credential, items);
    const { claims, activation, owner } = activationFrom(snapshot, sad, caller, credential);
    const terms: Terms = needsPasskeyProof(credential, claims.approval)
      ? termsProvenByPasskey(context.settings, { approvalId: claims.approval, activation, owner })
      : activation.terms;
    const key = spendKey(claims.approval);
    const spent = await spend(context, key, snapshot.get(key), terms.endsAt, (used) => planSpend(terms, used, items));
    return { credential, activation, spent };
  });

  const entry: AuditEntry = {
    ...describeSigning(activation, items),
    account: activation.account ?? caller.account,
    clientData,
  };
  const sign = () => signDigests(context, credential, items);
  const signatures = await auditedBeside(context, entry, sign, () => giveBack(context, spent));
  context.metrics.add('Signatures', signatures.length);
  return signatures;
}

function checkKeyFits({ keySpec }: Credential, items: SignItem[]): void {
  const isEc = keySpecs[keySpec].family === 'ec';
  if (items.every(({ algorithm }) => (algorithm.scheme === 'ecdsa') === isEc)) return;
  const message = `The signature algorithm does not suit the credential's ${keySpec} key`;
  throw new Refusal('sign_algorithm_invalid', message, { field: 'signAlgo' });
}

function describeSigning(activation: Activation, items: SignItem[]): AuditEntry {
  const { clientId, userID, credentialID, approvalId, approval } = activation;
  const oids = items.map(({ algorithm }) => signatureOid(algorithm));
  return {
    event: 'signed',
    clientId,
    userID,
    credentialID,
    approvalId,
    approval,
    hashes: items.map(({ digest }) => toBase64(digest)),
    hashAlgorithmOID: items[0]?.algorithm.hash.oid,
    signAlgo: oids[0],
    signAlgos: new Set(oids).size > 1 ? oids : undefined,
  };
}
