import type { Refusal } from '../../../basics/errors.ts';
import { outsideFailure } from '../../../basics/outside-call.ts';
import { TAG } from '../../../formats/asn1/der.ts';
import { bitsOf, type DerValue, fieldsOf, integerOf } from '../../../formats/asn1/der-reader.ts';
import { refusedBy } from '../authority.ts';
import { BODY, type Message } from './message.ts';

export const CMP_SERVER = 'The CMP server';

/** The bits of `PKIFailureInfo`, in order. */
const failureNames = (
  'badAlg badMessageCheck badRequest badTime badCertId badDataFormat wrongAuthority incorrectData missingTimeStamp ' +
  'badPOP certRevoked certConfirmed wrongIntegrity badRecipientNonce timeNotAvailable unacceptedPolicy ' +
  'unacceptedExtension addInfoNotAvailable badSenderNonce badCertTemplate signerNotTrusted transactionIdInUse ' +
  'unsupportedVersion notAuthorized systemUnavail systemFailure duplicateCertReq'
).split(' ');
const passingFailures = ['systemUnavail', 'systemFailure'];

const outcomes = ['granted', 'granted', 'rejected', 'waiting'] as const;

export interface Status {
  outcome: (typeof outcomes)[number];
  failures: string[];
  texts: string[];
}

/** What an answer says of the request. One that has no place for a status counts as granted. */
export function statusIn({ type, body }: Message): Status {
  if (type === BODY.error) return readError(body);
  if (type === BODY.revocationResponse) return readStatus(fieldsOf(fieldsOf(body)[0])[0]);
  const hasCertificate = type === BODY.certificateResponse || type === BODY.initializationResponse;
  if (!hasCertificate) return { outcome: 'granted', failures: [], texts: [] };
  return readStatus(fieldsOf(fieldsOf(fieldsOf(body).at(-1))[0])[1]);
}

/** Reads a `PKIStatusInfo`. */
function readStatus(value: DerValue | undefined): Status {
  const [code, ...details] = fieldsOf(value);
  const flags = details.find(({ tag }) => tag === TAG.bits);
  const bytes = flags ? bitsOf(flags) : [];
  return {
    outcome: outcomes[Number(integerOf(code))] ?? 'rejected',
    failures: failureNames.filter((_, bit) => (bytes[bit >> 3] ?? 0) & (0x80 >> (bit & 7))),
    texts: textsIn(details),
  };
}

/** Reads the body of an error message, which may add details to its status. */
function readError(body: DerValue): Status {
  const [info, ...details] = fieldsOf(body);
  const status = readStatus(info);
  return { ...status, outcome: 'rejected', texts: [...status.texts, ...textsIn(details)] };
}

function textsIn(fields: DerValue[]): string[] {
  const lists = fields.filter(({ tag }) => tag === TAG.sequence);
  return lists.flatMap(fieldsOf).map(({ content }) => content.toString());
}

export function failureOf({ failures, texts }: Status, hint?: string): Refusal {
  const passing = failures.find((failure) => passingFailures.includes(failure));
  if (passing) return outsideFailure({ service: CMP_SERVER }, `is out of order (${passing})`);
  return refusedBy(CMP_SERVER, [hint ?? [], failures, texts].flat().join('; ') || 'it gave no reason');
}
