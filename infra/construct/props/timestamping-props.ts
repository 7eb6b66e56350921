import { existsSync, readFileSync, statSync } from 'node:fs';
import { Token } from 'aws-cdk-lib';
import type { Preferences, TimestampAuthority } from '../../../lib/aws/runtime/settings.ts';
import { isWebAddress } from '../../../lib/basics/addresses.ts';
import { toBase64 } from '../../../lib/basics/encoding.ts';
import { limits } from '../../../lib/basics/limits.ts';
import { isLoopback } from '../../../lib/basics/loopback.ts';
import { DOTTED_OID } from '../../../lib/formats/asn1/oids.ts';
import { readTrustFile } from '../../../lib/formats/certificates/reading/trust-files.ts';
import type { CscServiceProps } from './props.ts';
import { type Rule, text } from './rules.ts';

const POLICY_LENGTH = 100;

const webAddress = text('an http or https URL', { test: isWebAddress });

/** Other rules quote a value that they refuse, which this one must not do with a password. */
export const timestampUrl: Rule = (url, path) =>
  /^\w+:\/\/[^/]*@/.test(String(url))
    ? [`${path} must hold no login, since it goes into the template. Use loginSecretArn`]
    : webAddress(url, path);

export const timestampPolicy = text(`an OID such as 1.2.3.4, of at most ${POLICY_LENGTH} characters`, {
  test: (oid) => oid.length <= POLICY_LENGTH && DOTTED_OID.test(oid),
});

/** The value is not quoted, since a private key may have been given by mistake. */
export const timestampCertificates: Rule = (given, path) => {
  const files = [given].flat().map((each) => (typeof each === 'string' ? certificatesAt(each) : undefined));
  if (files.includes(undefined)) return [`${path} must be certificates in PEM, or paths of files in PEM or DER`];
  return files.flat().length > limits.certificatesInFile
    ? [`${path} holds more than ${limits.certificatesInFile} certificates`]
    : [];
};

function certificatesAt(pemOrPath: string): Buffer[] | undefined {
  return readTrustFile(existsSync(pemOrPath) && statSync(pemOrPath).isFile() ? readFileSync(pemOrPath) : pemOrPath);
}

export function timestampAuthorityOf({ timestampAuthority: given }: CscServiceProps): TimestampAuthority | undefined {
  const certificates = [given?.certificates ?? []].flat().flatMap((each) => certificatesAt(each) ?? []);
  return given && { ...given, certificates: certificates.length > 0 ? certificates.map(toBase64) : undefined };
}

export function* timestampConflicts({ timestampAuthority }: Preferences): Generator<string> {
  if (!timestampAuthority?.loginSecretArn || Token.isUnresolved(timestampAuthority.url)) return;
  const url = new URL(timestampAuthority.url);
  if (url.protocol === 'https:' || isLoopback(url)) return;
  yield 'props.timestampAuthority.url must be https with loginSecretArn, or the password would travel in the clear';
}
