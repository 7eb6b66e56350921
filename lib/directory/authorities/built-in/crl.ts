import type { Context } from '../../../aws/runtime/context.ts';
import { LARGE_CRL_BYTES } from '../../../aws/runtime/metrics.ts';
import { readItem, readSnapshot } from '../../../aws/store/read.ts';
import { create, insert, replace } from '../../../aws/store/write.ts';
import { backOff } from '../../../basics/backoff.ts';
import { epochSeconds, randomId } from '../../../basics/encoding.ts';
import { Refusal } from '../../../basics/errors.ts';
import { buildCrl, crlEntry, encodeSerialNumber } from '../../../formats/certificates/building/build-crl.ts';
import type { RevocationReason } from '../../../formats/certificates/reading/revocation-reasons.ts';
import { type RevocationList, revocationPageKey } from '../../../records/items/built-in-ca.ts';
import { type BuiltInCa, issuerOf } from './set-up.ts';

// The entries and their signature share one item, which only changes by a conditional write. Issuing and revoking
// remove the signature, and whoever next asks for the CRL has it signed. So no CRL that is handed out can miss a
// revocation, and a thousand renewals in a row cost one signature.

const VALID_SECONDS = 86_400;
const SIGN_AGAIN_AFTER_SECONDS = 3600;
/** Two instances' clocks differ a little. */
const CLOCK_TOLERANCE_SECONDS = 2;
/** About 2,000 entries. */
const PAGE_BYTES = 100_000;
/** Lambda carries 6 MB, in base64. That is about 96,000 entries. */
const MOST_BYTES = 4_500_000;

const emptyList: RevocationList = { number: 0, pages: [], entries: new Uint8Array() };

export function crlBytes({ list = emptyList }: { list?: RevocationList }): number {
  return list.pages.length * PAGE_BYTES + list.entries.length;
}

export function crlWarning(ca: BuiltInCa): string | undefined {
  const bytes = crlBytes(ca);
  if (bytes < LARGE_CRL_BYTES) return undefined;
  return (
    `The built-in CA's CRL has grown to ${(bytes / 1e6).toFixed(1)} MB, which every B-LT signature carries. At ` +
    `${MOST_BYTES / 1e6} MB it can no longer be served. Move the profiles to another authority.`
  );
}

/** In DER. */
export async function currentCrl(context: Context, ca: BuiltInCa): Promise<Buffer> {
  if (crlBytes(ca) > MOST_BYTES)
    throw new Refusal('unavailable', "The built-in CA's CRL has grown too large to be served");
  let crl: Buffer = Buffer.alloc(0);
  await changeList(context, ca, async (list) => {
    const entries = await allEntries(context, list);
    if (list.signed && isFresh(list.signed.thisUpdate)) {
      crl = Buffer.concat([list.signed.before, entries, list.signed.after]);
      return undefined;
    }
    const [number, thisUpdate] = [list.number + 1, epochSeconds()];
    const dates = {
      thisUpdate: new Date(thisUpdate * 1000),
      nextUpdate: new Date((thisUpdate + VALID_SECONDS) * 1000),
      keepsExpiredSince: new Date(ca.root.notBefore * 1000),
    };
    crl = await buildCrl({ number, entries, ...dates }, issuerOf(context, ca.root));
    const start = crl.indexOf(entries);
    const signed = { before: crl.subarray(0, start), after: crl.subarray(start + entries.length), thisUpdate };
    return { ...list, number, signed };
  });
  return crl;
}

/** Validators do not take a CRL's word for a certificate that is younger than the CRL. */
export function outdateCrl(context: Context, ca: BuiltInCa): Promise<void> {
  return changeList(context, ca, async (list) => list.signed && { ...list, signed: undefined });
}

export function addRevocation(context: Context, ca: BuiltInCa, serialNumber: string, reason: RevocationReason) {
  return changeList(context, ca, async (list) => {
    if ((await allEntries(context, list)).includes(encodeSerialNumber(serialNumber))) return undefined;
    const entries = Buffer.concat([list.entries, crlEntry(serialNumber, new Date(), reason)]);
    if (entries.length < PAGE_BYTES) return { ...list, entries, signed: undefined };
    const page = randomId();
    await insert(context, revocationPageKey(page), { entries });
    return { ...emptyList, number: list.number, pages: [...list.pages, page] };
  });
}

/** Writes what `change` makes of the list, if anything, and starts again when a rival wrote in between. */
async function changeList(
  context: Context,
  { list, listKey }: BuiltInCa,
  change: (list: RevocationList) => Promise<RevocationList | undefined>,
): Promise<void> {
  for (let attempt = 0, read = list; ; attempt++) {
    const next = await change(read ?? emptyList);
    if (!next || (await (read ? replace(context, listKey, read, next) : create(context, listKey, next)))) return;
    await backOff(attempt, 10, 400);
    read = await readItem(context, listKey);
  }
}

async function allEntries(context: Context, { pages, entries }: RevocationList): Promise<Buffer> {
  const found = await readSnapshot(context, pages.map(revocationPageKey));
  const older = pages.map((id) => {
    const page = found.get(revocationPageKey(id));
    if (!page) throw new Error('A page of the revocation list is missing');
    return page.entries;
  });
  return Buffer.concat([...older, entries]);
}

function isFresh(thisUpdate: number): boolean {
  const age = epochSeconds() - thisUpdate;
  return age >= -CLOCK_TOLERANCE_SECONDS && age < SIGN_AGAIN_AFTER_SECONDS;
}
