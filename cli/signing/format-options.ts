import { extname } from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { DocumentOptions, Envelope, Format, Level } from '../../client/index.ts';
import {
  formatNames,
  levels,
  oneOf,
  readEnvelope,
  readFormat,
  readLevel,
} from '../../lib/formats/documents/model/support.ts';
import type { PdfOptions } from '../pdf/options.ts';
import { type Naming, pdfNaming } from './outputs.ts';

export interface FormatOptions extends PdfOptions {
  format?: Format;
  level?: Level;
  envelope?: Envelope;
}

export function withFormatOptions(target: Command): Command {
  const envelopes = 'Detached, Attached or Parallel, and for XAdES Detached, Enveloped or Enveloping';
  return target
    .option(
      '--level <level>',
      `${oneOf(levels)}; B-T unless the service has no time stamps`,
      parser(readLevel, oneOf(levels)),
    )
    .option('--format <format>', `${oneOf(formatNames)}; PAdES unless given`, parser(readFormat, oneOf(formatNames)))
    .addOption(
      new Option('--envelope <kind>', `with --format: ${envelopes}; Detached unless given`)
        .argParser(parser(readEnvelope, envelopes))
        .conflicts('certify'),
    );
}

function parser<Value>(read: (text: string) => Value, choices: string) {
  return (text: string): Value => {
    try {
      return read(text);
    } catch {
      throw new InvalidArgumentError(`Use ${choices}.`);
    }
  };
}

export function documentOptions(options: FormatOptions): DocumentOptions {
  const { format, level, envelope, certify, reason, location, field, visible, page, box } = options;
  return {
    format,
    level,
    envelope: certify ? 'Certification' : envelope,
    properties: { ...(reason && { reason }), ...(location && { place: { city: location } }) },
    field,
    visible: visible && { page, box },
  };
}

/** An output of the input's own kind keeps its ending. Any other gets that of its format in addition. */
export function namingFor({ format = 'PAdES', envelope = 'Detached' }: FormatOptions): Naming {
  if (format === 'PAdES') return pdfNaming('signed');
  if (envelope === 'Enveloped' || envelope === 'Parallel') {
    const beside = (input: string) => `${input.slice(0, input.length - extname(input).length)}.signed${extname(input)}`;
    return { beside, keepsNameInFolder: true };
  }
  const endings = { CAdES: envelope === 'Detached' ? 'p7s' : 'p7m', XAdES: 'xades.xml', JAdES: 'jws' };
  return { beside: (input) => `${input}.${endings[format]}`, keepsNameInFolder: false };
}
