import { isRefusal } from '../../lib/basics/errors.ts';
import type { Connection } from './connection.ts';
import { send } from './http.ts';

/** Whoever signs through a service trusts the CA that is built into it. Not every service has one. */
export async function ownRoots({ baseUrl, sandbox }: Connection): Promise<(string | Uint8Array)[]> {
  const roots = sandbox ? [sandbox.caCertificate] : [];
  try {
    return [...roots, new Uint8Array(await (await send(`${baseUrl}/ca/certificate`)).arrayBuffer())];
  } catch (error) {
    if (isRefusal(error, 'unavailable')) throw error;
    return roots;
  }
}
