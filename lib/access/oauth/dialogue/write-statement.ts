import type { Settings } from '../../../aws/runtime/settings.ts';
import { namesOf } from '../../../records/items/credential.ts';
import { readTerms } from '../../../records/items/document-terms.ts';
import { spkiFingerprint } from '../../../signing/passkeys/fingerprint.ts';
import { longestLifeMilliseconds, STATEMENT_TYPE, type Statement } from '../../../signing/passkeys/statement.ts';
import type { Interaction, Ticket } from '../requests/interaction.ts';
import type { Offer } from './offer.ts';

/** The same text comes out when the page is made and when it is answered, so it need not be stored in between. */
export function writeStatement(
  { baseUrl, lifetimes }: Settings,
  { client, request }: Interaction,
  { time, nonce }: Ticket,
  { credential, terms: { count, hashes, hashTypes, documentTerms, summary } }: Offer,
): string {
  const statement: Statement = {
    type: STATEMENT_TYPE,
    service: baseUrl,
    userID: credential.userID,
    credentialID: credential.credentialID,
    subjectDN: namesOf(credential)?.subjectDN,
    // One that is locked has stayed idle, and cannot be approved.
    signingKey: {
      spec: credential.keySpec,
      fingerprint: credential.publicKey ? spkiFingerprint(credential.publicKey) : '',
    },
    clientId: client.clientId,
    clientName: client.name,
    count,
    hashes,
    hashTypes,
    documentTerms: documentTerms?.map((text) => readTerms(text) ?? null),
    // Spelled out, because DynamoDB does not keep the order of a map's members.
    digestsSummary: summary && { digest: summary.digest, algorithm: summary.algorithm },
    labels: request.signing?.labels ?? [],
    description: request.signing?.description,
    time,
    expires: new Date(Date.parse(time) + longestLifeMilliseconds(lifetimes)).toISOString(),
    nonce,
  };
  return JSON.stringify(statement);
}
