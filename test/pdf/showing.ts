import { appearanceFor } from '../../client/appearance.ts';
import type { Visible } from '../../client/index.ts';
import type { SignatureOptions } from '../../lib/formats/pdf/signing/prepare.ts';
import { fieldIn, withSignature } from './engine.ts';
import { localSigner } from './local-signer.ts';

type Shown = Visible & { subject?: string; reason?: string; city?: string };

/** A visible signature that was made at noon UTC on 1 July 2026. */
export async function showing({ subject = 'CN=Łukasz Žák', reason, city, ...visible }: Shown = {}) {
  const [certificate] = (await localSigner('ECC_NIST_P256', subject)).certificates;
  const properties = { reason, place: city && { city } };
  return appearanceFor({ visible, properties }, certificate, new Date('2026-07-01T12:00:00Z'));
}

export function signAndListen(pdf: Uint8Array, options: Partial<SignatureOptions> = {}) {
  const warnings: string[] = [];
  return { signed: withSignature(pdf, { ...options, warn: (sentence) => warnings.push(sentence) }), warnings };
}

/** A field's drawing, with its lines of text as the fonts' own tables spell them. */
export function drawingIn(signed: Uint8Array, fieldName?: string) {
  const { pdf, widgets } = fieldIn(signed, fieldName);
  const form = pdf.dict(pdf.dict(widgets[0], 'AP'), 'N');
  const resources = pdf.dict(form, 'Resources');
  const content = pdf.data(form).toString();
  function spell(font: string, codes: string) {
    const table = pdf.data(pdf.get(pdf.dict(pdf.dict(resources, 'Font'), font), 'ToUnicode')).toString();
    const units = codes.replace(/..../g, (code) => new RegExp(`^<${code}> <(\\w+)>`, 'm').exec(table)[1]);
    return new TextDecoder('utf-16be').decode(Buffer.from(units, 'hex'));
  }
  const lines = (content.match(/^BT.*/gm) ?? []).map((line) =>
    [...line.matchAll(/\/(F\d) \S+ Tf <(\w+)>/g)].map(([, font, codes]) => spell(font, codes)).join(''),
  );
  return { pdf, form, content, lines, objects: pdf.dict(resources, 'XObject') };
}
