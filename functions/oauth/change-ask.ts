import * as z from 'zod';
import { invalidParameter, missingParameter } from '../../lib/basics/errors.ts';
import { type CredentialChange, changeScopes } from '../../lib/records/items/grant.ts';
import { parseJson } from '../http/body.ts';
import { reference } from '../http/fields.ts';
import { parse } from '../http/input.ts';

const FIELD = 'authorization_details';
const TYPE_PREFIX = 'https://cloudsignatureconsortium.org/2025/';

/** The EU's reference server also takes the bare scope as the type. */
export const changeDetailTypes = changeScopes.flatMap((scope) => [scope, `${TYPE_PREFIX}${scope}`]);

const entry = z.object({
  type: z.string(),
  credentialID: reference.nullish(),
  credentialCreationRequest: z.object({ certificatePolicy: reference.nullish() }).nullish(),
});

const firstType = z.array(z.object({ type: z.string() })).transform(([first]) => first?.type);

/** Undefined unless the request asks to create or delete a credential, by its scope or by its details. */
export function readChangeAsk(
  scopes: string[],
  { credentialID, authorization_details: json }: { credentialID?: string; authorization_details?: string },
): CredentialChange | undefined {
  const sent = json === undefined ? undefined : parseJson(json, FIELD);
  const type = firstType.safeParse(sent).data?.replace(TYPE_PREFIX, '');
  const scope = changeScopes.find((each) => each === type || scopes.includes(each));
  if (!scope) return undefined;
  if (scopes.some((each) => each !== scope) || (json !== undefined && type !== scope)) {
    throw invalidParameter('scope', `${scope} must be asked for alone`);
  }
  const [detail] = json === undefined ? [] : parse(z.tuple([entry], 'it must be an array of one entry'), sent, FIELD);
  const named = detail?.credentialID ?? credentialID;
  if (scope === 'credential-creation') {
    if (named !== undefined) throw invalidParameter('credentialID', 'the service chooses the id of a new credential');
    return { scope, certificatePolicy: detail?.credentialCreationRequest?.certificatePolicy ?? undefined };
  }
  if (named === undefined) throw missingParameter('credentialID');
  if (credentialID !== undefined && credentialID !== named)
    throw invalidParameter(FIELD, 'it names another credentialID');
  return { scope, credentialID: named };
}
