import type { DigestSummary } from '../activation/activation.ts';
import type { Interaction, Ticket } from '../oauth/interaction.ts';
import type { Offer } from '../oauth/offer.ts';
import type { Settings } from '../settings.ts';

export const STATEMENT_TYPE = 'kms-csc approval 1';

/** What an approval page showed. The passkey signs the SHA-256 of its JSON text. */
export interface Statement {
  type: typeof STATEMENT_TYPE;
  /** The service's base URL. */
  service: string;
  userID: string;
  credentialID: string;
  subjectDN?: string;
  clientId: string;
  clientName?: string;
  count: number;
  hashes?: string[];
  digestsSummary?: DigestSummary;
  labels: string[];
  description?: string;
  time: string;
  nonce: string;
}

/** The same text comes out when the page is made and when it is answered, so it need not be stored in between. */
export function writeStatement(
  { baseUrl }: Settings,
  { client, request }: Interaction,
  { time, nonce }: Ticket,
  { credential, terms: { count, hashes, summary } }: Offer,
): string {
  const statement: Statement = {
    type: STATEMENT_TYPE,
    service: baseUrl,
    userID: credential.userID,
    credentialID: credential.credentialID,
    subjectDN: credential.chain?.subjectDN,
    clientId: client.clientId,
    clientName: client.name,
    count,
    hashes,
    // Spelled out, because DynamoDB does not keep the order of a map's members.
    digestsSummary: summary && { digest: summary.digest, algorithm: summary.algorithm },
    labels: request.signing?.labels ?? [],
    description: request.signing?.description,
    time,
    nonce,
  };
  return JSON.stringify(statement);
}
