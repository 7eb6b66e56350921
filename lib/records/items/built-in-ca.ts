import type { SigningKey } from '../../aws/keys/sign.ts';
import type { Context } from '../../aws/runtime/context.ts';
import type { BuiltInCaSettings } from '../../aws/runtime/settings.ts';
import { keysOf } from '../../aws/store/items.ts';
import { readItem } from '../../aws/store/read.ts';

// Nothing in these items is secret. Each is named after its key, so a CA with a new key starts afresh.

/** Of the CA's key and the time-stamping unit's. */
export const BUILT_IN_KEY_SPEC = 'ECC_NIST_P256';

/** A KMS key with its certificate. */
export interface CertifiedKey extends SigningKey {
  /** RFC 4514. */
  subject: string;
  /** SubjectPublicKeyInfo, in DER. */
  publicKey: Uint8Array;
  /** In DER: its own, and then the CA's if that is another. */
  certificates: [Uint8Array, ...Uint8Array[]];
  /** Epoch seconds. */
  notBefore: number;
  notAfter: number;
}

export interface RevocationList {
  /** Of the last CRL that was signed. */
  number: number;
  /** The ids of the pages that hold the older entries, which would not all fit into one item. */
  pages: string[];
  /** The newest entries, in DER, one after another. */
  entries: Uint8Array;
  /** The bytes of the last CRL on either side of its entries. Removed as soon as that CRL is out of date. */
  signed?: { before: Uint8Array; after: Uint8Array; thisUpdate: number };
}

const itemKey = <Item>(id: string) => keysOf<Item>('directory', 'ca')(id);

export const rootKey = ({ keyArn }: BuiltInCaSettings) => itemKey<CertifiedKey>(`root ${keyArn}`);
export const revocationListKey = ({ keyArn }: BuiltInCaSettings) => itemKey<RevocationList>(`crl ${keyArn}`);
export const revocationPageKey = (id: string) => itemKey<{ entries: Uint8Array }>(`page ${id}`);

/** The unit's certificate points at the CRL, so a service that moves to another URL certifies its unit again. */
export function timestampUnitKey({ unitKeyArn }: BuiltInCaSettings, baseUrl: string) {
  return itemKey<CertifiedKey>(`unit ${unitKeyArn} ${baseUrl}`);
}

/** Undefined without a built-in CA, and until enrolment has first run with one. */
export async function readTimestampUnit(context: Context): Promise<CertifiedKey | undefined> {
  const { builtInCa, baseUrl } = context.settings;
  return builtInCa && readItem(context, timestampUnitKey(builtInCa, baseUrl));
}
