import { hashAlgorithms } from '../lib/basics/algorithms/algorithms.ts';
import { fingerprint, toBase64 } from '../lib/basics/encoding.ts';
import { hashing, sourceOf } from '../lib/formats/documents/model/content.ts';
import { badInput } from './api/errors.ts';
import type { BegunSigning, Credential, DocumentInput, DocumentOptions, SignedDocument } from './api/types.ts';
import { approveWithFactors, askFor } from './approve.ts';
import { answerIn, type BrowserAsk, checkIssuer, codeIn, linkFor, newFlow, redeem } from './browser/code-flow.ts';
import { keptOptions, optionsToFinish, type Reached, readPending, writePending } from './browser/pending.ts';
import { resumably } from './browser/resume.ts';
import { checkShowable, showing, withinServiceBudget } from './browser/show.ts';
import { askInBrowser } from './browser/wait.ts';
import { type Input, outputOf, readInput } from './inputs.ts';
import { type Prepared, prepare } from './prepare.ts';
import type { Service } from './service.ts';
import { requestSignatures } from './sign-digests.ts';

/** What lies before and after an approval, whoever waits for it: this process, or another that makes it again. */
interface Work extends Prepared {
  hashes: string[];
  labels: string[];
  ask: BrowserAsk;
  sign(SAD: string, reached: Reached): Promise<SignedDocument[]>;
}

export async function signDocuments(
  service: Service,
  credential: Credential,
  documents: DocumentInput[],
  options: DocumentOptions,
): Promise<SignedDocument[]> {
  const { signer, hashes, labels, ask, sign } = await begin(service, credential, documents, options);
  const SAD = await (credential.authMode === 'oauth2code'
    ? askInBrowser(service, ask)
    : approveWithFactors(service, signer, hashes, { ...options, labels }));
  return sign(SAD, {});
}

export async function beginSigning(
  service: Service,
  credential: Credential,
  documents: DocumentInput[],
  options: DocumentOptions,
): Promise<BegunSigning> {
  const { redirectUri } = service.options;
  if (!redirectUri) throw badInput("beginSigning needs the client's option redirectUri.");
  if (credential.authMode !== 'oauth2code') {
    throw badInput(`${credential.credentialID} is not approved in a browser. Sign with signDocuments.`);
  }
  const work = await begin(service, credential, documents, options);
  const flow = newFlow('approve', redirectUri);
  const pending = writePending({
    flow,
    credential,
    options: keptOptions(work.options),
    time: work.now.getTime(),
    documents: work.inputs.map((input) => ({ name: input.name, fingerprint: fingerprintOf(input) })),
    fingerprint: fingerprint(work.hashes.join()),
    reached: {},
  });
  return { ...(await linkFor(service, work.ask, flow)), state: flow.state, pending };
}

/** Nothing is spent until it is certain that the same bytes have come out. */
export async function finishSigning(
  service: Service,
  text: string,
  callbackUrl: string | URL,
  documents: DocumentInput[],
  given: DocumentOptions,
): Promise<SignedDocument[]> {
  const pending = readPending(text);
  const { flow, credential } = pending;
  const answer = answerIn(callbackUrl, flow);
  if (!answer) throw badInput('The callback does not answer this request: its state is another.');
  return resumably(pending, async (reached) => {
    await checkIssuer(service, answer);
    const code = codeIn(answer, flow);
    const inputs = sameInputs(documents.map(readInput), pending.documents);
    const options = optionsToFinish(pending.options, given);
    const work = await workFor(service, credential, inputs, options, new Date(pending.time));
    if (fingerprint(work.hashes.join()) !== pending.fingerprint) {
      throw badInput(
        'The signatures do not come out as they were approved. Pass the same image and font, and use the same version of the library.',
      );
    }
    reached.SAD ??= await redeem(service, flow, code);
    return work.sign(reached.SAD, reached);
  });
}

async function begin(service: Service, credential: Credential, documents: DocumentInput[], options: DocumentOptions) {
  const inputs = documents.map(readInput);
  if (options.show) await checkShowable(service, credential, inputs, options);
  const work = await workFor(service, credential, inputs, options);
  options.onProgress?.({ stage: 'approve', done: 0, total: inputs.length });
  return work;
}

async function workFor(...args: Parameters<typeof prepare>): Promise<Work> {
  const [service, , inputs, { show }] = args;
  const labels = inputs.map(({ name = '' }) => name);
  if (show) {
    const prepared = await withinServiceBudget(() => prepare(...args));
    const { hashes, entries, sign } = showing(service, prepared);
    return {
      ...prepared,
      hashes,
      labels,
      sign,
      ask: askFor(service, prepared.signer, hashes, { ...prepared.options, labels }, entries),
    };
  }
  const prepared = await prepare(...args);
  const { signer, batch, options } = prepared;
  const hashes = batch.documents.map(({ digest }) => toBase64(digest));
  async function sign(SAD: string, reached: Reached) {
    reached.signatures ??= (await requestSignatures(service, signer, hashes, SAD, options)).map(toBase64);
    const { documents, validationInfo } = await batch.finish(
      reached.signatures.map((text) => Buffer.from(text, 'base64')),
    );
    return documents.map(({ detached, output }) => ({
      ...outputOf(output),
      detached,
      ...(detached && validationInfo && { validationInfo: validationInfo as SignedDocument['validationInfo'] }),
    }));
  }
  return { ...prepared, hashes, labels, sign, ask: askFor(service, signer, hashes, { ...options, labels }) };
}

function fingerprintOf(input: Input): string {
  const pieces = 'digest' in input ? [input.digest] : sourceOf(input.document).pieces();
  return hashing(hashAlgorithms.sha256, pieces).digest('base64url');
}

/** They keep the names under which they were approved. */
function sameInputs(inputs: Input[], begun: { name?: string; fingerprint: string }[]): Input[] {
  if (inputs.length !== begun.length)
    throw badInput(`beginSigning had ${begun.length} documents, and these are ${inputs.length}.`);
  return inputs.map((input, place) => {
    if (fingerprintOf(input) === begun[place]?.fingerprint) return { ...input, name: begun[place].name };
    throw badInput(
      `${input.label ?? input.name ?? `document ${place + 1}`}: it is not the document that beginSigning had.`,
    );
  });
}
