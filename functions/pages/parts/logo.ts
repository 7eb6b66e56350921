import { readFileSync } from 'node:fs';
import type { Settings } from '../../../lib/aws/runtime/settings.ts';
import { defaultLogoDataUri } from './default-logo.ts';

export interface Logo {
  type: 'image/png' | 'image/jpeg';
  bytes: Buffer;
}

const logos = new Map<string | undefined, Logo>();

/** CSC allows a PNG or a JPEG. Undefined for any other file. */
export function logoType(bytes: Buffer): Logo['type'] | undefined {
  if (bytes.subarray(0, 4).toString('hex') === '89504e47') return 'image/png';
  return bytes.subarray(0, 3).toString('hex') === 'ffd8ff' ? 'image/jpeg' : undefined;
}

export function logoOf({ branding: { logoFile } }: Settings): Logo {
  let logo = logos.get(logoFile);
  if (!logo) {
    const bytes = logoFile ? readFileSync(logoFile) : Buffer.from(defaultLogoDataUri.split(',')[1] ?? '', 'base64');
    logo = { type: logoType(bytes) ?? 'image/png', bytes };
    logos.set(logoFile, logo);
  }
  return logo;
}
