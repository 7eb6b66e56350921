import { isRefusal } from '../../basics/errors.ts';
import { readCertificateChain } from '../../formats/certificates/files/import.ts';
import { factsOf } from '../../formats/certificates/reading/certificate-facts.ts';
import type { RevocationReason } from '../../formats/certificates/reading/revocation-reasons.ts';
import type { CertificateChain } from '../../formats/certificates/reading/types.ts';
import type { Credential } from '../../records/items/credential.ts';
import {
  type Dealings,
  type Debtor,
  type IssuedCertificate,
  owedRevocations,
  type StrayOrder,
} from '../../records/items/issuance.ts';
import { openAuthority } from '../authorities/registry/open.ts';
import { type ActorContext, auditedChange } from '../editing/actor.ts';

type Owner = Partial<Pick<Credential, 'credentialID' | 'userID'>>;

export function issuedBy(authority: string, { serialNumber, notAfter, certificates }: CertificateChain) {
  return { authority, serialNumber, notAfter, issuer: factsOf(certificates[0] as Uint8Array).issuer };
}

/**
 * Collects what stray orders have brought, and has all revoked that is owed. It never throws, and stores nothing:
 * `settle` takes what was done out of the dealings as they are stored by then.
 */
export async function payDebts(context: ActorContext, debtor: Debtor & Owner) {
  const { certificates = [], strays = [] } = debtor.issuance ?? {};
  const answers = await Promise.all(strays.map((stray) => askAfter(context, stray)));
  // A CA that recognises an order gives rival requests one ticket, whose certificate may be the one in use.
  const collected = answers.flatMap(({ issued }) => (issued && !isAmong(certificates, issued) ? issued : []));
  const owed = [...owedRevocations(debtor), ...collected];
  const { confirmed, failure } = await tellAuthorities(context, debtor, owed, debtor.revoked?.reason ?? 'superseded');

  function settle(stored: Dealings): Dealings {
    const all = [...stored.certificates, ...collected.filter((each) => !isAmong(stored.certificates, each))];
    const placeOf = ({ ticket }: StrayOrder) => strays.findIndex((asked) => asked.ticket.value === ticket.value);
    return {
      certificates: all.filter((each) => !isAmong(confirmed, each)),
      strays: stored.strays?.flatMap((stray) => (answers[placeOf(stray)] ?? { open: stray }).open ?? []),
    };
  }
  return { settle, failure: failure ?? answers.find((answer) => answer.failure)?.failure };
}

const isAmong = (certificates: IssuedCertificate[], { serialNumber }: IssuedCertificate) =>
  certificates.some((each) => each.serialNumber === serialNumber);

async function askAfter(
  context: ActorContext,
  stray: StrayOrder,
): Promise<{ open?: StrayOrder; issued?: IssuedCertificate; failure?: unknown }> {
  const { ticket, publicKey } = stray;
  try {
    const answer = await (await openAuthority(context, ticket.authority)).collect(stray, ticket.value);
    if ('ticket' in answer) return { open: { ...stray, ticket: { ...ticket, value: answer.ticket } } };
    return { issued: { ...issuedBy(ticket.authority, readCertificateChain(answer.file, publicKey)), unwanted: true } };
  } catch (failure) {
    // After a CA's refusal, or a certificate for another key, there is nothing of ours to revoke.
    return isRefusal(failure, 'conflict', 'invalid_parameter') ? {} : { open: stray, failure };
  }
}

/** A certificate that fails does not keep the others from being revoked. */
export async function tellAuthorities(
  context: ActorContext,
  { credentialID, userID }: Owner,
  certificates: IssuedCertificate[],
  reason: RevocationReason,
): Promise<{ confirmed: IssuedCertificate[]; failure?: unknown }> {
  const confirmed: IssuedCertificate[] = [];
  let failure: unknown;
  // The newest first, because it is the one in use.
  for (const certificate of certificates.toReversed()) {
    const { authority, serialNumber } = certificate;
    try {
      await (await openAuthority(context, authority)).revoke(certificate, reason);
      const entry = { event: 'certificate.revoked', target: serialNumber, description: reason } as const;
      await auditedChange(context, { ...entry, credentialID, userID }, async () => confirmed.push(certificate));
    } catch (error) {
      failure ??= error;
    }
  }
  return { confirmed, failure };
}
