import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Visible } from '../../client/index.ts';
import { languages } from '../../lib/basics/languages.ts';
import type { Box } from '../../lib/basics/visible-signature.ts';

export interface PdfOptions extends Visible {
  reason?: string | undefined;
  location?: string | undefined;
  field?: string | undefined;
  certify?: boolean | undefined;
  visible?: boolean | undefined;
}

export function withPdfOptions(target: Command): Command {
  const showing = (flags: string, help: string) => new Option(flags, help).implies({ visible: true });
  const placing = (flags: string, help: string, parse: (text: string) => unknown) =>
    showing(flags, help).argParser(parse).conflicts('field');
  return target
    .option('--field <name>', 'sign in this empty field of the PDF, instead of a new one')
    .option('--certify', 'allow only filling in forms and signing afterwards')
    .option('--visible', "show the signer's name and organization, the time and the reason")
    .addOption(placing('--page <number>', 'show it on this page, or on the "last"; 1 unless given', parsePage))
    .addOption(placing('--box <x,y,width,height>', "show it here, in points from the page's lower left", parseBox))
    .addOption(showing('--image <file>', 'show this logo or handwriting with it, a PNG or JPEG'))
    .addOption(
      showing('--font <file>', 'write it in this TrueType or OpenType font; FILE#NAME picks from a collection'),
    )
    .addOption(showing('--lang <language>', `label it in ${languages.join(', ')}; en unless given`))
    .addOption(showing('--time-zone <zone>', 'show the time in this zone, such as Europe/Madrid; UTC unless given'));
}

export function visibleOf({ visible, page, box, image, font, lang, timeZone }: PdfOptions): Visible | undefined {
  return visible ? { page, box, image, font, lang, timeZone } : undefined;
}

function parsePage(text: string): number | 'last' {
  if (text === 'last') return text;
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('It must be a number from 1 up, or "last".');
  return Number(text);
}

function parseBox(text: string): Box {
  const parts = text.split(',');
  const [x = 0, y = 0, width = 0, height = 0] = parts.map(Number);
  if (parts.length !== 4 || !parts.every((part) => /^\s*\d+(\.\d+)?\s*$/.test(part)) || width * height === 0)
    throw new InvalidArgumentError('It must be four numbers, as in 72,72,220,60, and have a width and a height.');
  return { x, y, width, height };
}
