import { extname } from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { DocumentOptions, Envelope, Format, Level, XmlProfileName } from '../../client/index.ts';
import {
  formatNames,
  levels,
  oneOf,
  readEnvelope,
  readFormat,
  readLevel,
  readXmlProfile,
} from '../../lib/formats/documents/model/support.ts';
import { xmlProfileNames } from '../../lib/formats/documents/model/xml-profiles.ts';
import { type PdfOptions, visibleOf } from '../pdf/options.ts';
import { type Naming, pdfNaming } from './outputs.ts';
import { readPolicyFile } from './policy-file.ts';

export interface FormatOptions extends PdfOptions {
  format?: Format;
  level?: Level;
  envelope?: Envelope;
  xmlProfile?: XmlProfileName;
  role?: string;
  policy?: string;
}

export function withFormatOptions(target: Command): Command {
  const envelopes = 'Detached, Attached or Parallel, and for XAdES Detached, Enveloped or Enveloping';
  const profiles = oneOf(xmlProfileNames);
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
    )
    .addOption(
      new Option('--xml-profile <name>', `for an Enveloped XAdES: ${profiles}; by the root element unless given`)
        .argParser(parser(readXmlProfile, profiles))
        .implies({ format: 'XAdES', envelope: 'Enveloped' }),
    )
    .option('--role <text>', 'the role that the signer claims')
    .option('--policy <file>', 'a signature policy, in JSON: its id, hash, digest and optional url');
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

export async function documentOptions(options: FormatOptions): Promise<DocumentOptions> {
  const { format, level, envelope, certify, reason, location, field } = options;
  const { xmlProfile, role, policy } = options;
  return {
    format,
    level,
    envelope: certify ? 'Certification' : envelope,
    properties: {
      ...(reason && { reason }),
      ...(location && { place: { city: location } }),
      ...(role && { role }),
      ...(policy && { policy: await readPolicyFile(policy) }),
    },
    xmlProfile,
    field,
    visible: visibleOf(options),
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
