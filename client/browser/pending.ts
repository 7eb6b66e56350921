import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { toBase64 } from '../../lib/basics/encoding.ts';
import { badInput } from '../api/errors.ts';
import type { Credential, DocumentOptions } from '../api/types.ts';
import type { Flow } from './code-flow.ts';

const PREFIX = 'csc1.';
const MOST_BYTES = 16 * 1024 * 1024;

/** How far signing has come. Each step can be taken only once, so a second attempt starts after it. */
export interface Reached {
  SAD?: string;
  /** In base64. */
  signatures?: string[];
}

/** All that another process needs, beside the documents, to make the very bytes that were approved. */
export interface Pending {
  flow: Flow;
  credential: Credential;
  options: DocumentOptions;
  /** The signing time, in milliseconds. */
  time: number;
  documents: { name?: string; fingerprint: string }[];
  /** Of the hashes that the owner was asked to approve. */
  fingerprint: string;
  reached: Reached;
}

/** Each option is listed, so that a new one is neither lost nor, if it is a secret, kept by an oversight. */
const isKept: Record<keyof DocumentOptions, boolean> = {
  format: true,
  level: true,
  envelope: true,
  hash: true,
  pss: true,
  trust: true,
  properties: true,
  xmlProfile: true,
  field: true,
  visible: true,
  show: true,
  credentialID: false,
  credential: false,
  description: false,
  pin: false,
  otp: false,
  onProgress: false,
  onWarning: false,
};

export function keptOptions(options: DocumentOptions): DocumentOptions {
  const { visible } = options;
  const kept = Object.entries(options).filter(([name]) => isKept[name as keyof DocumentOptions]);
  return { ...Object.fromEntries(kept), visible: visible && { ...Object(visible), image: undefined, font: undefined } };
}

/** What was approved stands, whatever else is given. */
export function optionsToFinish(
  kept: DocumentOptions,
  { onProgress, onWarning, visible }: DocumentOptions,
): DocumentOptions {
  const { image, font } = Object(visible);
  return { ...kept, onProgress, onWarning, visible: kept.visible && { ...Object(kept.visible), image, font } };
}

export function writePending(pending: Pending): string {
  const json = JSON.stringify(pending, function (name, value) {
    return this[name] instanceof Uint8Array ? { base64: toBase64(this[name]) } : value;
  });
  return `${PREFIX}${deflateRawSync(json).toString('base64url')}`;
}

export function readPending(text: string): Pending {
  const refuse = () => badInput('The first argument is not the pending that beginSigning gave, or it was cut short.');
  if (typeof text !== 'string' || !text.startsWith(PREFIX)) throw refuse();
  try {
    const json = inflateRawSync(Buffer.from(text.slice(PREFIX.length), 'base64url'), { maxOutputLength: MOST_BYTES });
    return JSON.parse(json.toString(), (_, value) => (value?.base64 ? Buffer.from(value.base64, 'base64') : value));
  } catch {
    throw refuse();
  }
}
