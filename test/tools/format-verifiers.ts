import { X509Certificate } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { compactVerify, flattenedVerify, type JWSHeaderParameters } from 'jose';
import { requireCommand } from './commands.ts';
import { run, withFiles } from './run.ts';

// Each of these throws if a signature does not verify.

/** Verifies every signer of a CAdES signature, with the CA as the only trust anchor. Gives the content. */
export async function verifyWithOpenSsl(cms: Uint8Array, caPem: string, content?: Uint8Array): Promise<Buffer> {
  const openssl = await requireCommand('openssl', 'openssl');
  const trust = ['-CAfile', 'ca.pem', '-no-CApath', '-no-CAstore', '-purpose', 'any'];
  const args = ['cms', '-verify', '-cades', '-binary', '-inform', 'DER', '-in', 'cms', '-out', 'out', ...trust];
  return withFiles({ cms, 'ca.pem': caPem, ...(content && { content }) }, async (cwd) => {
    await run(openssl, [...args, ...(content ? ['-content', 'content'] : [])], { cwd });
    return readFile(join(cwd, 'out'));
  });
}

/** Verifies the last signature in the XML, with the CA as the only trust anchor. Before 1.3, xmlsec1 has no PSS. */
export async function verifyWithXmlsec(xml: Uint8Array, caPem: string, content?: Uint8Array): Promise<void> {
  const xmlsec = await requireCommand('xmlsec1', 'xmlsec1');
  const name = /<ds:Reference Id="[^"]*" URI="([^"#]+)"/.exec(Buffer.from(xml).toString())?.[1];
  const args = [
    ...['--verify', '--trusted-pem', 'ca.pem', '--enabled-key-data', 'x509'],
    ...['--id-attr:Id', 'SignedProperties', '--node-xpath', "(//*[local-name()='Signature'])[last()]"],
    ...(content ? [`--url-map:${name}`, 'content'] : ['--enabled-reference-uris', 'empty,same-doc']),
  ];
  const files = { 'signed.xml': xml, 'ca.pem': caPem, ...(content && { content }) };
  await withFiles(files, (cwd) => run(xmlsec, [...args, 'signed.xml'], { cwd }));
}

/** Verifies each signature of an attached JAdES against the certificate that it names. Gives each one's payload. */
export async function verifyWithJose(jws: Uint8Array): Promise<Buffer[]> {
  const text = Buffer.from(jws).toString();
  const keyOf = ({ x5c }: JWSHeaderParameters) => new X509Certificate(Buffer.from(x5c[0], 'base64')).publicKey;
  const { payload, signatures } = text.startsWith('{') ? JSON.parse(text) : {};
  const results = signatures?.map((each) => flattenedVerify({ ...each, payload }, keyOf)) ?? [
    compactVerify(text, keyOf),
  ];
  return (await Promise.all(results)).map((result) => Buffer.from(result.payload));
}
