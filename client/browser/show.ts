import { sha256, toBase64 } from '../../lib/basics/encoding.ts';
import { LAMBDA_PAYLOAD_BYTES, limits } from '../../lib/basics/limits.ts';
import { visibleTermsOf } from '../../lib/basics/visible-signature.ts';
import { withinBudget } from '../../lib/basics/work-budget.ts';
import type { PreparedBatch } from '../../lib/formats/documents/batch.ts';
import { sourceOf } from '../../lib/formats/documents/model/content.ts';
import { documentLimits } from '../../lib/formats/documents/model/limits.ts';
import { formats, reaches } from '../../lib/formats/documents/model/support.ts';
import { writeSignedProps } from '../../lib/formats/documents/properties/write.ts';
import type { Content, PreparedDocument } from '../../lib/formats/documents/types.ts';
import { allBytes } from '../../lib/formats/pdf/reading/source.ts';
import { badAnswer, badInput } from '../api/errors.ts';
import { type Members, textsOf } from '../api/http.ts';
import type { ClientOptions, Credential, DocumentOptions, Named, SignedDocument } from '../api/types.ts';
import { algorithmMembers, type Signer } from '../signer/algorithm.ts';
import { labelOf } from './labels.ts';

// With `show` the files go to the service, which offers them on the approval page and signs them by `signDoc`.

interface Showing {
  options: ClientOptions;
  supports(extension: 'documents'): Promise<boolean>;
  call(method: string, json: Members, how: { version: 2 }): Promise<Members>;
}

type Input = Named & { document?: Content };

const TOO_MUCH = 'Sign fewer at a time, or without show.';

/** About what a font, and one certificate's revocation data, add to a document. */
const FONT_BYTES = 16 * 1024;
const STATUS_BYTES = 4 * 1024;

export async function checkShowable(
  service: Showing,
  credential: Credential,
  inputs: Input[],
  { visible }: DocumentOptions,
) {
  const { image, font } = Object(visible);
  if (credential.authMode !== 'oauth2code')
    throw badInput(`show needs an approval page, and ${credential.credentialID} is not approved in a browser.`);
  if (!service.options.clientSecret) throw badInput('show needs a client that has a secret.');
  if (image ?? font) throw badInput('With show the service draws the signature, and it takes no image or font.');
  if (inputs.some(({ document }) => !document))
    throw badInput('show needs the documents themselves, not their digests.');
  if (inputs.length > limits.documents) throw badInput(`show takes ${limits.documents} documents. ${TOO_MUCH}`);
  if (inputs.reduce((sum, { document }) => sum + (document?.length ?? 0), 0) > limits.documentBytes) {
    throw badInput(`The documents are larger than the ${limits.documentBytes} bytes that show takes. ${TOO_MUCH}`);
  }
  if (!(await service.supports('documents'))) throw badInput('This service cannot show documents. Sign without show.');
}

export function withinServiceBudget<Result>(work: () => Promise<Result>): Promise<Result> {
  const refusal = () => badInput(`The documents take more work to read than the service allows. ${TOO_MUCH}`);
  return withinBudget(limits.documentWork, refusal, work);
}

interface Prepared {
  signer: Signer;
  inputs: Input[];
  batch: PreparedBatch;
  options: DocumentOptions;
  warn(warning: string): void;
}

export function showing(service: Showing, prepared: Prepared) {
  const { signer, inputs, batch, options } = prepared;
  const files = batch.documents.map((draft, place) => {
    const { name = '', document = Buffer.alloc(0) } = inputs[place] ?? {};
    return { draft, bytes: allBytes(sourceOf(document)), label: labelOf(name, inputs.length) };
  });
  const answerBytes = files.reduce((sum, { draft, bytes }) => sum + signedLength(draft, bytes.length, prepared), 0);
  if (inBase64(answerBytes) > LAMBDA_PAYLOAD_BYTES)
    throw badInput(`Signed, the documents are more than the service can send back. ${TOO_MUCH}`);

  async function sign(SAD: string): Promise<SignedDocument[]> {
    const total = files.length;
    const documents = files.map(({ draft, bytes, label }) => ({
      ...mannerOf(draft, options),
      ...algorithmMembers(signer),
      hashAlgorithmOID: signer.algorithm.hash.oid,
      conformance_level: `Ades-${draft.level}`,
      label: (draft.envelope === 'Detached' && label) || undefined,
      document: toBase64(bytes),
    }));
    options.onProgress?.({ stage: 'sign', done: 0, total });
    const answer = await service.call(
      'signatures/signDoc',
      { credentialID: signer.credential.credentialID, SAD, documents },
      { version: 2 },
    );
    options.onProgress?.({ stage: 'sign', done: total, total });
    return signedIn(answer, prepared);
  }
  return {
    hashes: files.map(({ bytes }) => toBase64(sha256(bytes))),
    entries: files.map(({ draft, bytes }) => ({ ...mannerOf(draft, options), document: bytes.toString('base64url') })),
    sign,
  };
}

/** With the defaults that reading the document settled, which the page then names. */
function mannerOf(
  { format, envelope, xmlProfile }: PreparedDocument,
  { properties = {}, field, visible }: DocumentOptions,
) {
  return {
    signature_format: formats[format].letter,
    signed_envelope_property: envelope,
    signed_props: writeSignedProps(properties),
    xmlProfile,
    field,
    visible: visibleTermsOf(visible),
  };
}

function signedIn(answer: Members, { inputs, batch, warn }: Prepared): SignedDocument[] {
  const nameOf = (place: number) => inputs[place]?.label ?? inputs[place]?.name ?? `document ${place + 1}`;
  for (const warning of textsOf(answer.warnings))
    warn(warning.replace(/^documents\[(\d+)\]/, (_, place) => nameOf(Number(place))));
  const [whole, alone] = [textsOf(answer.DocumentWithSignature), textsOf(answer.SignatureObject)];
  return batch.documents.map(({ detached }, place) => {
    const text = (detached ? alone : whole).shift();
    if (!text) throw badAnswer(`The service's answer lacks ${nameOf(place)}.`);
    const bytes = Buffer.from(text, 'base64');
    return { detached, bytes: () => bytes, pieces: () => [bytes] };
  });
}

const inBase64 = (length: number) => (length * 4) / 3;

/** An estimate. A PDF keeps room for its signature and time stamps in hex, and XML and JSON hold bytes in base64. */
function signedLength(
  { format, level, envelope, detached }: PreparedDocument,
  length: number,
  { signer, options }: Prepared,
) {
  const chain = signer.credential.certificates.reduce((sum, each) => sum + each.length, 1024);
  const stamps = Number(reaches(level, 'B-T')) + Number(level === 'B-LTA');
  const status = reaches(level, 'B-LT') ? STATUS_BYTES : 0;
  if (format === 'PAdES')
    return (
      length + 2 * (chain + stamps * documentLimits.pdfTimestampBytes) + status + (options.visible ? FONT_BYTES : 0)
    );
  const isEncoded = envelope === 'Enveloping' || (format === 'JAdES' && envelope === 'Attached');
  const content = isEncoded ? inBase64(length) : length;
  return (detached ? 0 : content) + inBase64(chain + (stamps * documentLimits.pdfTimestampBytes) / 2 + status);
}
