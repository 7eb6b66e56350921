import { spawn } from 'node:child_process';
import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { hashOfLength } from '../../lib/basics/algorithms/algorithms.ts';
import { mavenClasspath, QUICK_JVM, requireJava } from './java.ts';
import { TOOL_TIMEOUT_MS } from './run.ts';

export interface EuWalletRequest {
  /** HTTPS, up to before `/csc/v2`. */
  baseUrl: string;
  tlsCertificatePem: string;
  clientId: string;
  /** Sent by Basic. Without it the client is public. */
  clientSecret?: string;
  redirectUri: string;
  credentialID: string;
  /** The length of the hashes names their algorithm. */
  documents: { label: string; hash: Uint8Array }[];
  signAlgo: string;
  rar: boolean;
  par: boolean;
  /** Plays the user, first for the service and then for the credential. Gives the redirect URL with the code. */
  visit(authorizationUrl: URL): Promise<URL>;
}

export interface EuWalletResult {
  signatures: Buffer[];
  certificate: X509Certificate;
}

type Message = { visit: string } | { signatures: string[]; certificate: string };

/** Runs the EU wallet's Kotlin library through info, service authorization, list, credential authorization, signHash. */
export async function signWithEuWallet({ visit, documents, ...settings }: EuWalletRequest): Promise<EuWalletResult> {
  const hashAlgorithm = hashOfLength(documents[0]?.hash.length ?? 0);
  if (!hashAlgorithm) throw new Error('The documents need SHA-256, SHA-384 or SHA-512 hashes, as bytes');
  const classpath = await mavenClasspath('eu-wallet', ['kotlin:compile']);
  const args = [...QUICK_JVM, '-Dfile.encoding=UTF-8', '-cp', classpath, 'WalletKt'];
  const wallet = spawn(await requireJava(), args, { timeout: TOOL_TIMEOUT_MS });
  const ended = Promise.all([text(wallet.stderr), once(wallet, 'close')]);
  // A wallet that has ended is reported by what it printed.
  wallet.stdin.on('error', () => {});
  const send = (message: object) => wallet.stdin.write(`${JSON.stringify(message)}\n`);

  try {
    send({
      ...settings,
      hashAlgorithmOID: hashAlgorithm.oid,
      documents: documents.map(({ label, hash }) => ({ label, hash: Buffer.from(hash).toString('base64') })),
    });
    for await (const line of createInterface(wallet.stdout)) {
      const message: Message = JSON.parse(line);
      if ('signatures' in message) {
        return {
          signatures: message.signatures.map((signature) => Buffer.from(signature, 'base64')),
          certificate: new X509Certificate(Buffer.from(message.certificate, 'base64')),
        };
      }
      send(Object.fromEntries((await visit(new URL(message.visit))).searchParams));
    }
    throw new Error(`The EU wallet library failed\n${(await ended)[0]}`);
  } finally {
    wallet.kill();
    await ended;
  }
}
