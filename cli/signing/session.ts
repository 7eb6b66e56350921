import type * as z from 'zod';
import type { credentialDescription } from '../../functions/csc/describe-credential.ts';
import { type KeySpecName, keySpecNames, keySpecs } from '../../lib/algorithms/algorithms.ts';
import { Refusal } from '../../lib/basics/errors.ts';
import type { Connection } from '../service/connection.ts';
import { type Call, request } from '../service/http.ts';
import { clientToken } from '../service/oauth.ts';
import { misuse } from '../terminal/failure.ts';
import { COMMAND, printable } from '../terminal/text.ts';
import { askInBrowser, type BrowserFlow } from './browser-flow.ts';

export interface SessionOptions {
  user?: string;
  credential?: string;
  signIn?: boolean;
  browser: boolean;
}

/** A credential that can sign, and a service token that opens it. */
export interface Session extends BrowserFlow {
  token: string;
  credentialID: string;
  info: z.output<typeof credentialDescription>;
  keySpec: KeySpecName;
}

/** Version 1, because its path speaks the same whatever dialect `/csc/v2` is set to. */
export function callCsc<Answer>(baseUrl: string, method: string, call: Call): Promise<Answer> {
  return request(`${baseUrl}/csc/v1/${method}`, call);
}

export async function openSession({ baseUrl, signer }: Connection, options: SessionOptions): Promise<Session> {
  if (!signer)
    throw misuse(`There is no client to sign with. Run "${COMMAND} credential use ID", or pass --client-id.`);
  const flow = { baseUrl, client: signer, browser: options.browser };
  const signsIn = options.signIn || signer.clientSecret === undefined;
  // What was saved is a pair, so naming either half sets both aside.
  const { userID, credentialID: named } =
    options.user || options.credential || options.signIn
      ? { userID: options.user, credentialID: options.credential }
      : signer;
  const token = signsIn
    ? await askInBrowser(flow, 'sign in', { scope: 'service' })
    : await clientToken(baseUrl, signer, 'service', [
        [/unauthorized_client/, 'Pass --sign-in to sign in with a browser instead.'],
        [/invalid_client|invalid_scope/, `"${COMMAND} credential use ID" makes a client that can sign.`],
      ]);
  if (!named && !userID && !signsIn) throw misuse('Say whose key signs: pass --credential or --user.');

  const credentialID = named ?? (await onlyCredential(baseUrl, token, userID));
  const info = await callCsc<Session['info']>(baseUrl, 'credentials/info', {
    token,
    json: { credentialID, certificates: 'chain', certInfo: true, authInfo: true },
    repeatable: true,
    hints: [
      [/credentialID/, `There is no credential ${credentialID}, or ${signer.clientId} may not act for its owner.`],
    ],
  });
  checkUsable(credentialID, info);
  return { ...flow, token, credentialID, info, keySpec: keySpecOf(info) };
}

async function onlyCredential(baseUrl: string, token: string, userID: string | undefined): Promise<string> {
  const call = { token, json: { userID, onlyValid: true }, repeatable: true };
  const { credentialIDs } = await callCsc<{ credentialIDs: string[] }>(baseUrl, 'credentials/list', call);
  const [first, ...others] = credentialIDs;
  if (!first) throw new Refusal('credential_unknown', `${userID ?? 'The user'} has no credential that can sign.`);
  if (others.length === 0) return first;
  throw misuse(`Pass --credential with one of these:\n${credentialIDs.map((id) => `  ${printable(id)}`).join('\n')}`);
}

function checkUsable(id: string, { key, cert }: Session['info']): void {
  const next = (verb: string) => `See: ${COMMAND} credential ${verb} --help`;
  if (!cert.certificates) throw new Refusal('certificate_missing', `${id} has no certificate yet. ${next('csr')}`);
  if (key.status !== 'enabled') throw new Refusal('credential_disabled', `${id} is disabled. ${next('enable')}`);
  if (cert.status === 'expired') {
    throw new Refusal('certificate_expired', `The certificate of ${id} has expired. ${next('import-certificate')}`);
  }
  if (cert.status !== 'valid')
    throw new Refusal('certificate_not_yet_valid', `The certificate of ${id} is not valid yet.`);
}

function keySpecOf({ key }: Session['info']): KeySpecName {
  const name = keySpecNames.find((each) => keySpecs[each].bits === key.len && keySpecs[each].curveOid === key.curve);
  if (!name) throw new Refusal('algorithm_unsupported', 'This version of kms-csc does not know that kind of key.');
  return name;
}
