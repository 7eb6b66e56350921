import type { HashAlgorithm } from '../../../basics/algorithms/algorithms.ts';
import { unsignedData } from '../../cms/signed-data.ts';
import { bytesSource, type Source } from '../../pdf/reading/source.ts';
import { prepareSignature, prepareTimestamp } from '../../pdf/signing/prepare.ts';
import { appendValidationData } from '../../pdf/signing/validation-data.ts';
import { badToken } from '../../timestamps/bad-token.ts';
import { signedAttributes } from '../cms/attributes.ts';
import { writeCms } from '../cms/cms.ts';
import type { AwaitingTimestamp, Draft, Evidence, Job } from '../model/draft.ts';
import { documentLimits } from '../model/limits.ts';
import { linesOf } from '../model/properties.ts';
import { unfitProperty } from '../model/refusals.ts';

/** The longest signature value, the algorithms' names and the framing of a CMS structure, with room to spare. */
const CMS_OVERHEAD_BYTES = 1024;
/** The tokens of one service differ a little in length. The overhead has room for this too. */
const TOKEN_VARIATION_BYTES = 128;

export function draftPades(job: Job): Draft {
  const { subject, signer, properties, algorithm } = job;
  const { commitment, policy, role } = properties;
  const attributesFor = (digest: Buffer) => signedAttributes(signer, digest, { commitment, policy, role });
  const { digest, embed } = subject.source
    ? reserveSignature(subject.source, job, attributesFor(Buffer.alloc(algorithm.hash.bytes)).length)
    : signatureAlone(subject.digest, job);
  const cms = { job, container: unsignedData(), signedAttributes: attributesFor(digest) };

  function write({ validation, ...evidence }: Evidence): Source {
    if (subject.source && evidence.timestamp) checkRoom(evidence.timestamp, TOKEN_VARIATION_BYTES);
    const signed = embed(writeCms(cms, evidence));
    return validation && subject.source ? appendValidationData(signed, validation) : signed;
  }
  return {
    detached: !subject.source,
    signedBytes: cms.signedAttributes,
    contentDigest: digest,
    stampedBytes: (signature) => signature,
    write,
    archive: (evidence) => reserveTimestamp(write(evidence), job.stampHash, job.warn),
  };
}

function reserveSignature(source: Source, job: Job, attributeBytes: number) {
  const { signer, level, properties } = job;
  const { issuer, serial } = signer.certificate;
  const certificateBytes = [issuer, serial, ...signer.chain].reduce((sum, { length }) => sum + length, 0);
  return prepareSignature(source, {
    ...job.pdf,
    hash: job.algorithm.hash.name,
    reserve:
      CMS_OVERHEAD_BYTES + attributeBytes + certificateBytes + (level === 'B-B' ? 0 : documentLimits.pdfTimestampBytes),
    time: job.time,
    reason: properties.reason,
    contact: properties.contact,
    location: properties.place && linesOf(properties.place).join(', '),
    certify: job.envelope === 'Certification',
    warn: job.warn,
  });
}

function signatureAlone(digest: Buffer, { properties }: Job) {
  const [misplaced] = (['reason', 'contact', 'place'] as const).filter((name) => properties[name]);
  if (misplaced) throw unfitProperty(`the ${misplaced} is part of the PDF, so write it there before making the digest`);
  return { digest, embed: bytesSource };
}

export function reserveTimestamp(source: Source, hash: HashAlgorithm, warn?: Job['warn']): AwaitingTimestamp {
  const reserve = documentLimits.pdfTimestampBytes + TOKEN_VARIATION_BYTES;
  const { digest, embed } = prepareTimestamp(source, { hash: hash.name, reserve }, warn);
  return {
    digest,
    embed(token) {
      checkRoom(token, TOKEN_VARIATION_BYTES);
      return embed(token);
    },
  };
}

/** A trial token gets no `leeway`, so that the real ones are sure to fit. */
export function checkRoom({ length }: Buffer, leeway = 0): void {
  const room = documentLimits.pdfTimestampBytes;
  if (length <= room + leeway) return;
  const advice = 'Sign at B-B, or use a time-stamp service that sends fewer certificates';
  throw badToken(`it takes ${length} bytes, and a PDF has room for ${room}. ${advice}`);
}
