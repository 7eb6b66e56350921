import type { Sealed } from '../../aws/secrets/sealing.ts';
import { keysOf } from '../../aws/store/items.ts';
import type { Status } from './client.ts';

export const BUILT_IN = 'built-in';

export type AuthorityConnection =
  | { type: typeof BUILT_IN }
  | { type: 'aws-private-ca'; arn: string }
  | { type: 'cmp'; url: string; reference: string; secret: Sealed };

export type AuthorityRecord = AuthorityConnection & {
  collection: 'authority';
  id: string;
  /** A disabled authority is asked for no certificate, but still hears of revocations. */
  status: Status;
  createdAt: string;
};

export const authorityKey = keysOf<AuthorityRecord>('directory', 'authority');

export const authoritySecretPlace = (id: string) => `authority ${id}`;
