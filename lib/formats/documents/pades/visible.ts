import { X509Certificate } from 'node:crypto';
import type { Appearance } from '../../pdf/appearance/appearance.ts';
import type { Style } from '../../pdf/appearance/signature-block.ts';
import { linesOf, type SignedProperties } from '../model/properties.ts';

interface Signing {
  /** In DER. */
  certificate: Uint8Array;
  time: Date;
  properties: SignedProperties | undefined;
}

/** The font and its library are loaded only here, for a visible signature. */
export async function visibleAppearance({ certificate, time, properties }: Signing, style: Style): Promise<Appearance> {
  const { signatureBlock } = await import('../../pdf/appearance/signature-block.ts');
  const { reason, place } = properties ?? {};
  const location = place && linesOf(place).join(', ');
  return signatureBlock({ certificate: new X509Certificate(certificate), time, reason, location }, style);
}
