import { expect } from 'vitest';
import { hashesOf, newDocuments, verifies } from '../support/documents.ts';
import { ok } from '../support/http.ts';

const documents = newDocuments(3);

interface Approval {
  /** Places in `documents`. Absent when the approval names no hashes. */
  approved?: number[];
  count: number;
  signed: number[];
  /** Oldest first. */
  sads: string[];
  /** How much of the allowance a crash, an unreachable table or a revocation may have taken. */
  excused: number;
}

/** Sends a request through one instance. `answer` is absent if that crashed. */
export type Send = (path: string, options: object) => Promise<{ answer?; mayLose: boolean }>;

const occurrences = (list: number[], place: number) => list.filter((each) => each === place).length;

/** What one credential's owner approved and what came back, kept without any of the service's own reckoning. */
export class Model {
  readonly #approvals: Approval[] = [];
  readonly #deliveries: { requestId: string; hashes: string[] }[] = [];
  /** SADs that were revoked or replaced. */
  readonly #ended = new Set<string>();
  readonly #signer;
  #isDisabled = false;

  constructor(signer) {
    this.#signer = signer;
  }

  get signatures() {
    return this.#approvals.flatMap(({ signed }) => signed).length;
  }

  #csc(send: Send, method: string, members: object) {
    const { token, credentialID } = this.#signer;
    return send(`/csc/v2/${method}`, { token, json: { credentialID, ...members } });
  }

  #pick({ approval: age, stale }) {
    const approval = this.#approvals.at(-1 - (age % this.#approvals.length));
    return { approval, SAD: approval?.sads.at(stale ? 0 : -1) ?? 'none yet' };
  }

  async authorize(send: Send, { places, bound }) {
    const hashes = bound ? hashesOf(places.map((place) => documents[place])) : undefined;
    const { answer } = await this.#csc(send, 'credentials/authorize', { numSignatures: places.length, hashes });
    if (answer?.status !== 200) return;
    const approved = bound ? places : undefined;
    this.#approvals.push({ approved, count: places.length, signed: [], sads: [answer.body.SAD], excused: 0 });
  }

  async sign(send: Send, command) {
    const { approval, SAD } = this.#pick(command);
    const own = approval?.approved?.slice(0, command.places.length);
    await this.#sign(send, approval, SAD, command.faithful && own ? own : command.places);
  }

  async #sign(send: Send, approval: Approval | undefined, SAD: string, places: number[]) {
    const { signAlgo, certificate } = this.#signer;
    const [wasEnded, disabledBefore] = [this.#ended.has(SAD), this.#isDisabled];
    const hashes = hashesOf(places.map((place) => documents[place]));
    const { answer, mayLose } = await this.#csc(send, 'signatures/signHash', { SAD, hashes, signAlgo });
    if (answer?.status !== 200) {
      if (approval && mayLose) approval.excused += places.length;
      return;
    }
    expect(wasEnded || !approval, 'signed with a SAD that had ended').toBe(false);
    expect(disabledBefore && this.#isDisabled, 'signed with a disabled credential').toBe(false);
    approval.signed.push(...places);
    this.#deliveries.push({ requestId: answer.headers.get('x-request-id'), hashes });
    expect(approval.signed.length, 'signed beyond the approval').toBeLessThanOrEqual(approval.count);
    for (const [position, place] of places.entries()) {
      expect(verifies(certificate, documents[place], answer.body.signatures[position])).toBe(true);
      const allowed = approval.approved ? occurrences(approval.approved, place) : approval.count;
      expect(occurrences(approval.signed, place), 'signed beyond the approval').toBeLessThanOrEqual(allowed);
    }
  }

  async extend(send: Send, command) {
    const { approval, SAD } = this.#pick(command);
    const { answer, mayLose } = await this.#csc(send, 'credentials/extendTransaction', { SAD });
    if (answer?.status === 200) {
      expect(approval.sads.at(-1), 'extended a SAD twice').toBe(SAD);
      this.#ended.add(SAD);
      approval.sads.push(answer.body.SAD);
    } else if (approval && mayLose) approval.excused = approval.count;
  }

  async revoke(send: Send, command) {
    const { approval, SAD } = this.#pick(command);
    const { answer } = await this.#csc(send, 'auth/revoke', { token: SAD });
    if (approval) approval.excused = approval.count;
    if (answer?.status === 204) this.#ended.add(SAD);
  }

  async setStatus(send: Send, { status }) {
    const { adminToken: token, credentialID } = this.#signer;
    this.#isDisabled = false;
    const { answer } = await send(`/admin/credentials/${credentialID}`, { method: 'PATCH', token, json: { status } });
    this.#isDisabled = answer?.status === 200 && status === 'disabled';
  }

  /** Uses up every approval on a healthy sandbox, and compares the audit trail with what was handed out. */
  async settle(tenant) {
    const healthy: Send = async (path, options) => ({ answer: await tenant.call(path, options), mayLose: false });
    const { credentialID } = this.#signer;
    await ok(tenant.admin('PATCH', `/credentials/${credentialID}`, { status: 'enabled' }));
    this.#isDisabled = false;
    for (const approval of this.#approvals) {
      const { approved = Array(approval.count).fill(0), sads, signed, count } = approval;
      for (const place of approved) await this.#sign(healthy, approval, sads.at(-1), [place]);
      expect(signed.length + approval.excused, 'lost an allowance').toBeGreaterThanOrEqual(count);
    }
    const records = await tenant.audit({ credentialID });
    for (const { requestId, hashes } of this.#deliveries) {
      const own = records.filter((record) => record.requestId === requestId);
      expect(own, 'signed without a record').toEqual([expect.objectContaining({ event: 'signed', hashes })]);
    }
  }
}
