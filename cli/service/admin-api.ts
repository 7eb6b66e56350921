import { CscError } from '../../client/api/errors.ts';
import { isRefusal } from '../../lib/basics/errors.ts';
import { promptSecret, secrets } from '../input/secrets.ts';
import { misuse } from '../terminal/failure.ts';
import { warn } from '../terminal/output.ts';
import { COMMAND } from '../terminal/text.ts';
import type { Connection } from './connection.ts';
import { type Call, parameters, request } from './http.ts';
import { clientToken } from './oauth.ts';

export type Query = Record<string, string | undefined>;

/** Either reads the audit trail. */
export const AUDIT_SCOPES = ['admin', 'audit'];

/** Joins path segments. An empty or dotted id would otherwise name the collection or its parent. */
export function pathOf(...segments: string[]): string {
  const unfit = segments.find((segment) => /^\.{0,2}$/.test(segment));
  if (unfit !== undefined) throw misuse(`"${unfit}" is not an id.`);
  return segments.map(encodeURIComponent).join('/');
}

/** Gives nothing where the service answers 404. */
export function orMissing<Answer>(answer: Promise<Answer>): Promise<Answer | undefined> {
  return answer.catch((error) => (isRefusal(error, 'not_found') ? undefined : Promise.reject(error)));
}

/** Asks for the secret if it was not given. */
export async function adminClientOf({ admin }: Connection) {
  if (!admin) throw misuse('This needs an admin client. Pass --client-id, or set KMS_CSC_CLIENT_ID.');
  return { clientId: admin.clientId, clientSecret: admin.clientSecret ?? (await promptSecret(secrets.client)) };
}

export class AdminApi {
  readonly connection: Connection;
  readonly #token: string;

  private constructor(connection: Connection, token: string) {
    this.connection = connection;
    this.#token = token;
  }

  /** Asks for the first of `scopes` that the client has. */
  static async open(connection: Connection, scopes = ['admin']): Promise<AdminApi> {
    const admin = await adminClientOf(connection);
    const hints: Call['hints'] = [
      [/invalid_client/, `If the secret of ${admin.clientId} is lost: ${COMMAND} bootstrap --stack NAME`],
      [/invalid_scope/, `Use a client that has the scope ${scopes.join(' or ')}.`],
    ];
    let refusal: unknown;
    for (const scope of scopes) {
      try {
        return new AdminApi(connection, await clientToken(connection.baseUrl, admin, scope, hints));
      } catch (error) {
        const { cause } = error as Error;
        if (!(cause instanceof CscError && cause.answer?.error === 'invalid_scope')) throw error;
        refusal = error;
      }
    }
    throw refusal;
  }

  /** Prints the answer's warnings on standard error, unless `quiet`. */
  async call<Answer>(
    method: string,
    path: string,
    { quiet, ...call }: Call & { quiet?: boolean } = {},
  ): Promise<Answer> {
    const collection = path.split(/[/?]/)[0] ?? '';
    const noun = collection.replace(/^identity-|s$/g, '');
    const hints: Call['hints'] = [[new RegExp(`${noun} was not found`), `See: ${COMMAND} ${noun} list`]];
    const url = `${this.connection.baseUrl}/admin/${path}`;
    const answer = await request<Answer>(url, { method, token: this.#token, hints, ...call });
    if (!quiet) for (const warning of Object(answer).warnings ?? []) warn(warning);
    return answer;
  }

  async *pages<Page>(path: string, query: Query = {}) {
    let pageToken: string | undefined;
    do {
      const search = parameters({ ...query, pageToken });
      const page = await this.call<Page & { nextPageToken?: string }>('GET', `${path}?${search}`);
      yield page;
      pageToken = page.nextPageToken;
    } while (pageToken);
  }

  async list<Item>(path: string, query?: Query): Promise<Item[]> {
    const items: Item[] = [];
    for await (const page of this.pages<{ items: Item[] }>(path, query)) items.push(...page.items);
    return items;
  }
}
