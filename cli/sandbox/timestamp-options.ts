import { type Command, InvalidArgumentError } from 'commander';
import type { TimestampAuthority } from '../../lib/aws/runtime/settings.ts';
import type { HashName } from '../../lib/basics/algorithms/algorithms.ts';
import { toBase64 } from '../../lib/basics/encoding.ts';
import { DOTTED_OID } from '../../lib/formats/asn1/oids.ts';
import { readCertificates } from '../input/files.ts';
import { hashName, httpUrl, repeated } from '../input/options.ts';
import { misuse } from '../terminal/failure.ts';

export interface TimestampOptions {
  tsaUrl?: string;
  tsaPolicy?: string;
  tsaHash?: HashName;
  tsaCertificates?: string[];
}

export function withTimestampOptions(target: Command): Command {
  return target
    .option('--tsa-url <url>', 'get time stamps from this RFC 3161 service; USER:PASSWORD@ logs in', exactHttpUrl)
    .option('--tsa-policy <oid>', 'the policy to ask that service for', oid)
    .option('--tsa-hash <name>', 'the one hash that it stamps: sha256, sha384 or sha512', hashName)
    .option(
      '--tsa-certificates <file>',
      'certificates that its tokens lack for their chain; may be repeated',
      repeated,
    );
}

export async function timestampAuthorityOf(options: TimestampOptions): Promise<TimestampAuthority | undefined> {
  const { tsaUrl: url, tsaPolicy: policy, tsaHash: hash, tsaCertificates: files } = options;
  if (url) return { url, policy, hash, certificates: files && (await readCertificates(files)).map(toBase64) };
  if (policy || hash || files) throw misuse('--tsa-policy, --tsa-hash and --tsa-certificates need --tsa-url.');
  return undefined;
}

/** Keeps a last slash, which some services need. */
function exactHttpUrl(text: string): string {
  httpUrl(text);
  return text;
}

function oid(text: string): string {
  if (DOTTED_OID.test(text)) return text;
  throw new InvalidArgumentError('Use an OID, such as 1.2.3.4.');
}
