import { fingerprint } from '../../basics/encoding.ts';
import type { Context } from '../runtime/context.ts';
import { keysOf } from './items.ts';
import { create } from './write.ts';

const onceKey = keysOf<{ expiresAt: number }>('grants', 'once');

/** Whether this is the first use of a value that carries its own expiry, such as a JWT's `jti`. */
export function isFirstUse(context: Context, value: string[], expiresAt: number): Promise<boolean> {
  return create(context, onceKey(fingerprint(JSON.stringify(value))), { expiresAt: Math.ceil(expiresAt) });
}
