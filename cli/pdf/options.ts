import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Box } from '../../lib/formats/pdf/appearance/appearance.ts';

export interface PdfOptions {
  reason?: string | undefined;
  location?: string | undefined;
  field?: string | undefined;
  certify?: boolean | undefined;
  visible?: boolean | undefined;
  page?: number | 'last' | undefined;
  box?: Box | undefined;
}

export function withPdfOptions(target: Command): Command {
  const placing = (flags: string, help: string, parse: (text: string) => unknown) =>
    new Option(flags, help).argParser(parse).implies({ visible: true }).conflicts('field');
  return target
    .option('--field <name>', 'sign in this empty field of the PDF, instead of a new one')
    .option('--certify', 'allow only filling in forms and signing afterwards')
    .option('--visible', "show the signer's name, the time and the reason")
    .addOption(placing('--page <number>', 'show it on this page, or on the "last"; 1 unless given', parsePage))
    .addOption(placing('--box <x,y,width,height>', "show it here, in points from the page's lower left", parseBox));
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
