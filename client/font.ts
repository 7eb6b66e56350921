import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

/** The package has the font beside each bundle that draws with it, and a clone among its dependencies. */
export function fontPath(): string {
  const packed = fileURLToPath(new URL('DejaVuSans.ttf', import.meta.url));
  return existsSync(packed) ? packed : createRequire(import.meta.url).resolve('dejavu-fonts-ttf/ttf/DejaVuSans.ttf');
}
