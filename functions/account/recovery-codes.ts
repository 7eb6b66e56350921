import { readItem, readSnapshot } from '../../lib/aws/store/read.ts';
import { epochSeconds, fingerprint } from '../../lib/basics/encoding.ts';
import { codeMadeBy, isRecoveryCodeOf } from '../../lib/directory/owner-secrets/recovery-code.ts';
import { credentialKey } from '../../lib/records/items/credential.ts';
import { decryptLiveClaims, writeToken } from '../../lib/records/tokens/claims.ts';
import type { Reply } from '../http/reply.ts';
import { readCookie, writeCookie } from '../oauth/cookies.ts';
import type { Visit } from './browser.ts';

// The tables keep only a recovery code's hash. The browser that made one keeps it for a while, in an encrypted cookie.

const KEPT_SECONDS = 600;
/** A cookie holds 4 KB. */
const MOST_KEPT = 8;

export interface KeptCode {
  credentialID: string;
  code: string;
  until: number;
  /** The person has said so. */
  isSaved?: boolean;
  /** It finished an invitation. */
  isLast?: boolean;
}

interface Claims {
  use: 'recovery-codes';
  exp: number;
  boundTo: string;
  codes: KeptCode[];
}

/** The new codes that one browser may see, of one invitation or of one account. */
export class KeptCodes {
  readonly #visit: Visit;
  readonly #boundTo: string;
  #codes: KeptCode[] = [];
  #hasChanged = false;

  private constructor(visit: Visit, scope: string) {
    this.#visit = visit;
    this.#boundTo = fingerprint(`${visit.browser} ${scope}`);
  }

  /** Leaves out those that have since been used, so that nobody writes down a dead one. */
  static async read(visit: Visit, scope: string): Promise<KeptCodes> {
    const kept = new KeptCodes(visit, scope);
    const claims = await decryptLiveClaims<Claims>(visit.context, readCookie(visit, 'recovery'), 'recovery-codes');
    const live = claims?.boundTo === kept.#boundTo ? claims.codes.filter(({ until }) => until > epochSeconds()) : [];
    const snapshot = await readSnapshot(
      visit.context,
      live.map(({ credentialID }) => credentialKey(credentialID)),
    );
    kept.#codes = live.filter(({ credentialID, code }) => {
      const credential = snapshot.get(credentialKey(credentialID));
      return credential && isRecoveryCodeOf(credential, code);
    });
    return kept;
  }

  of(credentialID: string | undefined): KeptCode | undefined {
    return this.#codes.find((each) => each.credentialID === credentialID);
  }

  find(holds: (code: KeptCode) => unknown): KeptCode | undefined {
    return this.#codes.find(holds);
  }

  keep(code: Omit<KeptCode, 'until'>): void {
    const others = this.#codes.filter(({ credentialID }) => credentialID !== code.credentialID);
    this.#codes = [...others, { until: epochSeconds() + KEPT_SECONDS, ...code }].slice(-MOST_KEPT);
    this.#hasChanged = true;
  }

  markSaved(credentialID: string | undefined): void {
    const kept = this.of(credentialID);
    if (kept) this.keep({ ...kept, isSaved: true });
  }

  /** The browser drops the answer to the first half of a double click, with its cookie. True if this is the second. */
  async keepIfRepeated(post: string, credentialID: string | undefined, isLast?: boolean): Promise<boolean> {
    if (!credentialID) return false;
    const { context } = this.#visit;
    const credential = await readItem(context, credentialKey(credentialID));
    const code = credential && (await codeMadeBy(context, post, credential));
    if (code) this.keep({ credentialID, code, isLast });
    return code !== undefined;
  }

  async storeWith(reply: Reply): Promise<Reply> {
    if (!this.#hasChanged) return reply;
    const exp = epochSeconds() + KEPT_SECONDS;
    const claims: Claims = { use: 'recovery-codes', exp, boundTo: this.#boundTo, codes: this.#codes };
    const value = await writeToken(this.#visit.context, claims);
    reply.cookies.push(writeCookie(this.#visit, 'recovery', value, KEPT_SECONDS));
    return reply;
  }
}

/** All that a browser sent, from which a new code is derived. */
export function wholePost({ browser }: Visit, form: object): string {
  return JSON.stringify([browser, form]);
}
