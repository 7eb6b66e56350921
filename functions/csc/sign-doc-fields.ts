import * as z from 'zod/mini';
import { LAMBDA_PAYLOAD_BYTES, limits } from '../../lib/basics/limits.ts';
import { isObject, type Members } from '../http/body.ts';
import { type Aliases, jsonBody, withAliases } from '../http/input.ts';
import { isText } from '../http/text-checks.ts';
import { aliases, clientData, credentialID, hashAlgorithmFields, hashes } from './fields.ts';
import { described, mannerFields, mannerSpellings, withPlainProps } from './manner-fields.ts';
import { operationModeFields } from './operation-mode.ts';

/** How one entry is to be signed. An approval binds only the manner: the rest changes nothing that is stated. */
const signatureFields = {
  ...mannerFields,
  conformance_level: described(z.optional(z.string()), '`Ades-B-B` unless given. `info` lists the others.'),
  signAlgo: z.string(),
  signAlgoParams: z.optional(z.string()),
  ...hashAlgorithmFields,
};

const label = described(
  z.optional(z.string().check(...isText(limits.labelLength))),
  'The file name by which a detached XAdES or JAdES signature refers to the document.',
);

const documentEntry = z.object({
  document: described(z.string(), 'The whole file, in base64.'),
  documentType: z.optional(z.literal('sod', 'only sod, the original document, is supported')),
  label,
  ...signatureFields,
});

const digestEntry = z.object({ hashes, label, ...signatureFields });

const request = z.object({
  credentialID: z.optional(credentialID),
  signatureQualifier: described(z.optional(credentialID), "Alone, it leaves the credential to the SAD's approval."),
  SAD: described(z.optional(z.string()), 'Leave it out when the Bearer token is the SAD.'),
  documents: z.optional(z.array(documentEntry)),
  documentDigests: z.optional(z.array(digestEntry)),
  returnValidationInfo: z.optional(z.boolean()),
  ...operationModeFields,
  clientData,
});

export type SignDocInput = z.output<typeof request>;
export type DocumentEntry = z.output<typeof documentEntry>;
export type DigestEntry = z.output<typeof digestEntry>;

const spellings: Aliases = { ...aliases, ...mannerSpellings, conformance_level: ['conformanceLevel'] };

/** Brings what callers really send into the specification's shape. Anything else is left for the schema to refuse. */
function normalize(sent: Members): Members {
  const members = withAliases(sent, spellings);
  // ETSI's dialect states these beside the list. To overlook a level there would quietly give a lower one.
  const shared = Object.fromEntries(Object.entries(members).filter(([name]) => Object.hasOwn(signatureFields, name)));
  for (const name of ['documents', 'documentDigests']) {
    const list = isObject(members[name]) ? [members[name]] : members[name];
    if (!Array.isArray(list)) continue;
    members[name] = list.map((entry) => (isObject(entry) ? { ...shared, ...normalizeEntry(entry) } : entry));
  }
  const { returnValidationInfo: flag } = members;
  return { ...members, returnValidationInfo: flag === 'true' || flag === 'false' ? flag === 'true' : flag };
}

function normalizeEntry(sent: Members): Members {
  const entry = withAliases(sent, spellings);
  // The specification's own samples send one hash without its list.
  if (typeof entry.hashes === 'string') entry.hashes = [entry.hashes];
  return withPlainProps(entry);
}

/** The documents have a limit of their own, so the body may be as large as Lambda lets through. */
export const signDocBody = jsonBody(request, { prepare: normalize, mostBytes: LAMBDA_PAYLOAD_BYTES });
