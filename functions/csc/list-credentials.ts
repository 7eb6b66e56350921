import * as z from 'zod';
import { limits } from '../../lib/basics/limits.ts';
import type { Credential } from '../../lib/records/items/credential.ts';
import { listCredentials as list } from '../../lib/signing/who-may-sign/find.ts';
import { bearerToken } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { flag, integer, text } from '../http/fields.ts';
import { credentialDescription, describeCredential, detailFields, readyFor } from './describe-credential.ts';
import { clientData, cscBody } from './fields.ts';

/** This many chains of the largest size still fit into Lambda's limit of 6 MB for an answer. */
const CHAINS_A_PAGE = 60;

export const listCredentials = endpoint({
  summary: "List a user's credentials",
  auth: bearerToken,
  input: cscBody(
    z.object({
      userID: text(limits.identifierLength).optional(),
      maxResults: integer(z.int().min(1)).optional().catch(undefined).describe('An invalid value counts as absent.'),
      pageToken: z.string().optional(),
      credentialInfo: flag.default(false),
      onlyValid: flag.default(false),
      ...detailFields,
      clientData,
    }),
    { optional: true },
  ),
  output: z.object({
    credentialIDs: z.array(z.string()),
    credentialInfos: z.array(credentialDescription.extend({ credentialID: z.string() })).optional(),
    onlyValid: z.boolean().optional(),
    nextPageToken: z.string().optional(),
  }),
  async handle(call) {
    const { userID, pageToken, credentialInfo, onlyValid } = call.input;
    // v2 clients know nothing of pages, so theirs is as long as a response can safely be.
    const usual = call.route.dialect === 'csc-v1' ? limits.pageSize : limits.unpagedList;
    const longest = credentialInfo && call.input.certificates === 'chain' ? CHAINS_A_PAGE : usual;
    const maxResults = Math.min(call.input.maxResults ?? longest, longest);
    const request = { userID: userID || undefined, maxResults, pageToken, onlyValid };
    const { items, nextPageToken } = await list(call.context, call.who, request);
    const describe = async (item: Credential) => ({
      credentialID: item.credentialID,
      ...describeCredential(call, await readyFor(call.input, call.context, item, call.who.client), call.input),
    });
    return {
      credentialIDs: items.map(({ credentialID }) => credentialID),
      credentialInfos: credentialInfo ? await Promise.all(items.map(describe)) : undefined,
      onlyValid: onlyValid || undefined,
      nextPageToken,
    };
  },
});
