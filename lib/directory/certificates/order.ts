import { setTimeout as sleep } from 'node:timers/promises';
import { epochSeconds, sha256 } from '../../basics/encoding.ts';
import { Refusal } from '../../basics/errors.ts';
import type { RevocationChecker } from '../../formats/revocation/checker.ts';
import type { CertificateProfile } from '../../records/items/certificate-profile.ts';
import { namesOf } from '../../records/items/credential.ts';
import { keyOf, keyOnDemandOf } from '../../records/items/credential-key.ts';
import { type Issuance, type OpenOrder, withoutOrder } from '../../records/items/issuance.ts';
import type { Order } from '../authorities/authority.ts';
import { openAuthority } from '../authorities/registry/open.ts';
import type { ActorContext } from '../editing/actor.ts';
import { acceptCertificate } from './accept-certificate.ts';
import { requestForOrder } from './certify.ts';
import { changeStored, isFinal, noteProblem, type ProfileCredential, withIssuance } from './issuance-state.ts';
import { briefChecker } from './status-check.ts';

/** How long a slow CA is waited for. After that, maintenance collects the certificate. */
const PATIENCE_MILLISECONDS = 2000;

export interface Attempt {
  credential: ProfileCredential;
  /** Set if the CA said no. */
  refusal?: unknown;
}

/**
 * Asks the profile's CA for a certificate, or for the one that it still owes, and stores it. It never throws: a
 * certificate that has not come leaves the order open, for maintenance to go on with. If `refusalEndsIt`, a CA that
 * says no closes the order instead.
 */
export async function pursueOrder(
  context: ActorContext,
  start: ProfileCredential,
  profile: CertificateProfile | undefined,
  { refusalEndsIt = false, checker }: { refusalEndsIt?: boolean; checker?: RevocationChecker } = {},
): Promise<Attempt> {
  const open: OpenOrder = { since: epochSeconds(), ...start.issuance.order };
  const giveUpAt = performance.now() + PATIENCE_MILLISECONDS;
  // A rival request or an admin may have brought a certificate in the meantime, or the key may have been released.
  const isVoid = (stored: ProfileCredential) =>
    stored.keyArn !== start.keyArn || stored.chain?.serialNumber !== start.chain?.serialNumber;
  function whileWanted(stored: ProfileCredential, changes: Pick<Issuance, 'order' | 'problem'>) {
    if (!isVoid(stored)) return withIssuance(stored, changes);
    const { strays } = withoutOrder({ ...start, issuance: { ...stored.issuance, order: changes.order } });
    return withIssuance(stored, { strays });
  }
  let credential = start;
  try {
    if (!profile) throw new Refusal('conflict', `The certificate profile ${start.certificateProfile} was not found`);
    const authorityID = open.ticket?.authority ?? profile.authority;
    const authority = await openAuthority(context, authorityID, { forNewOrder: !open.ticket });
    const order = orderFor(context, start, profile, open);
    for (;;) {
      const answer = await (open.ticket ? authority.collect(order, open.ticket.value) : authority.issue(order));
      if ('file' in answer) {
        const brought = { authority: authorityID, file: answer.file, order };
        return { credential: await acceptCertificate(context, start, brought, checker ?? briefChecker()) };
      }
      if (answer.ticket !== open.ticket?.value || credential.issuance.problem) {
        open.ticket = { authority: authorityID, value: answer.ticket };
        const waiting = { order: open, problem: undefined };
        credential = await changeStored(context, start, (stored) => whileWanted(stored, waiting));
      }
      const wait = Math.max(100, answer.retryAfterSeconds * 1000);
      if (isVoid(credential) || performance.now() + wait > giveUpAt) return { credential };
      await sleep(wait);
    }
  } catch (error) {
    const refusal = isFinal(error) ? error : undefined;
    const order = refusal ? { ...open, ticket: undefined } : open;
    const closed = { order: undefined, problem: undefined };
    credential = await noteProblem(context, credential, error, (stored, problem) =>
      whileWanted(stored, refusal && refusalEndsIt ? closed : { order, problem }),
    );
    return { credential, refusal };
  }
}

function orderFor(context: ActorContext, credential: ProfileCredential, profile: CertificateProfile, open: OpenOrder) {
  const { credentialID, chain, issuance } = credential;
  const { publicKey } = keyOf(credential);
  const subject = namesOf(credential)?.subjectDN ?? issuance.subject;
  return {
    id: sha256(`${keyOnDemandOf(credential) ?? credentialID} ${chain?.serialNumber}`).toString('hex', 0, 16),
    subject,
    publicKey,
    validity: profile.validity,
    policy: profile.certificatePolicy,
    async request() {
      open.request ??= derOf(await requestForOrder(context, credential, subject));
      return open.request;
    },
  } satisfies Order;
}

function derOf(pem: string): Buffer {
  return Buffer.from(pem.replace(/-----[A-Z ]+-----/g, ''), 'base64');
}
