import { LOOPBACK_REDIRECT_URI } from '../../client/browser/loopback.ts';
import { type Credential, CscClient } from '../../client/index.ts';
import { Refusal } from '../../lib/basics/errors.ts';
import type { Connection } from '../service/connection.ts';
import { explained, type Hints } from '../service/http.ts';
import { choose } from '../terminal/choose.ts';
import { misuse } from '../terminal/failure.ts';
import { warnOfFile } from '../terminal/output.ts';
import { COMMAND, printable } from '../terminal/text.ts';
import { sendToBrowser } from './browser.ts';

export interface SessionOptions {
  user?: string;
  credential?: string;
  signIn?: boolean;
  browser: boolean;
  show?: boolean;
}

export function clientFor({ baseUrl, signer }: Connection, options: SessionOptions, userID?: string): CscClient {
  if (!signer)
    throw misuse(`There is no client to sign with. Run "${COMMAND} credential use ID", or pass --client-id.`);
  const { clientId, clientSecret } = signer;
  return new CscClient({
    baseUrl,
    // A saved secret goes only to its own URL.
    oauthUrl: baseUrl,
    clientId,
    clientSecret,
    userID,
    signIn: options.signIn,
    browser: (request) => sendToBrowser(request, options),
    onWarning: warnOfFile,
  });
}

export function clientHints({ signer }: Connection): Hints {
  const withoutSecret = 'If the client has a secret, pass --client-secret-file or set KMS_CSC_CLIENT_SECRET.';
  const anotherClient = `"${COMMAND} credential use ID" makes a client that can sign.`;
  return [
    [/^invalid_request .*redirect_uri/, `The client needs the redirect URI ${LOOPBACK_REDIRECT_URI}.`],
    [/^unauthorized_client .*client_credentials/, 'Pass --sign-in to sign in with a browser instead.'],
    [/^invalid_client/, signer?.clientSecret ? anotherClient : withoutSecret],
    [/^(invalid_scope|unauthorized_client)/, anotherClient],
  ];
}

/** A client, and a credential that can sign with it. */
export async function openSession(connection: Connection, options: SessionOptions) {
  const { signer } = connection;
  // What was saved is a pair, so naming either half sets both aside.
  const { userID, credentialID } =
    options.user || options.credential || options.signIn
      ? { userID: options.user, credentialID: options.credential }
      : { ...signer };
  const csc = clientFor(connection, options, credentialID ? undefined : userID);
  const signsIn = options.signIn || !signer?.clientSecret;
  if (!credentialID && !userID && !signsIn) throw misuse('Say whose key signs: pass --credential or --user.');

  const see = (verb: string) => `See: ${COMMAND} credential ${verb} --help`;
  try {
    const credential = await (credentialID ? csc.credential(credentialID) : chooseCredential(csc, userID));
    return { csc, credential };
  } catch (error) {
    throw explained(error, [
      ...clientHints(connection),
      [/credentialID/, `There is no credential ${credentialID}, or ${signer?.clientId} may not act for its owner.`],
      [/^certificate_missing/, see('csr')],
      [/^credential_disabled/, see('enable')],
      [/^certificate_expired/, see('import-certificate')],
    ]);
  }
}

async function chooseCredential(csc: CscClient, userID: string | undefined): Promise<Credential> {
  const all = await csc.credentials();
  if (!all[0]) throw new Refusal('credential_unknown', `${userID ?? 'The user'} has no credential that can sign.`);
  if (all.length === 1) return all[0];
  if (process.stdin.isTTY) return choose('Which credential signs?', all, nameOf);
  const lines = all.map((each) => `  ${printable(each.credentialID)}  ${printable(nameOf(each))}`);
  throw misuse(`Pass --credential with one of these:\n${lines.join('\n')}`);
}

function nameOf({ subjectDN, description, authMode }: Credential): string {
  const approval = authMode === 'oauth2code' ? 'approved in the browser' : 'approved here';
  return `${description ? `${description}: ` : ''}${subjectDN} (${approval})`;
}
