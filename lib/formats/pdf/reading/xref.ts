import { type Budget, badPdf, Damage } from './refusals.ts';
import type { Source } from './source.ts';
import { countIn, entry } from './values.ts';
import { type Entry, readSection, type Section } from './xref-section.ts';

/** What all the cross-reference sections of a file say together. */
export interface Xref {
  newest: Section;
  /** Where the file's end says that the newest section begins. */
  statedStart: number;
  entries: Map<number, Entry>;
  /** Above every number that a section lists, counts or has itself. */
  size: number;
  /** Where the last section begins that lists an object twice, or names two catalogs or earlier sections. */
  lastAmbiguity: number;
}

const HEADER_WINDOW = 1024;
/** Downloads and mail gateways leave padding after the end of a file. */
const END_WINDOW = 64 * 1024;

export function readXref(source: Source, budget: Budget): Xref {
  const statedStart = lastSectionOffset(source);
  const sections = readChain(source, statedStart, budget);
  const entries = new Map<number, Entry>();
  let size = 1;
  let lastAmbiguity = 0;
  function note(section: Section, applies = (_: number) => true): void {
    const { start, trailer, streamNumber = 0, entries: listed, hasTwins } = section;
    const isTwice = (key: string) => trailer.entries.filter(([{ name }]) => name === key).length > 1;
    if (hasTwins || ['Root', 'Prev', 'XRefStm'].some(isTwice)) lastAmbiguity = Math.max(lastAmbiguity, start);
    size = Math.max(size, countIn(entry(trailer, 'Size')) ?? 0, streamNumber + 1);
    for (const [number, place] of listed) {
      size = Math.max(size, number + 1);
      if (applies(number)) entries.set(number, place);
    }
  }

  // Later trailers often repeat the /XRefStm of a hybrid file. It belongs to the oldest section that names it.
  const hybridOffsets = new Set<number>();
  for (const section of sections.toReversed()) {
    note(section);
    const offset = offsetIn(section, 'XRefStm');
    if (offset === undefined || hybridOffsets.has(offset)) continue;
    hybridOffsets.add(offset);
    note(readSection(source, offset, budget), (number) => (section.entries.get(number) ?? 'free') === 'free');
  }
  return { newest: sections[0], statedStart, entries, size, lastAmbiguity };
}

function lastSectionOffset(source: Source): number {
  if (source.length === 0) throw badPdf('the file is empty');
  const header = source.read(0, HEADER_WINDOW).indexOf('%PDF-');
  if (header < 0) throw badPdf('the file is not a PDF');
  if (header > 0)
    throw new Damage(`it has ${header} bytes before its header, and readers differ on where offsets count from`);
  const tail = source.read(Math.max(0, source.length - END_WINDOW), source.length);
  const end = tail.lastIndexOf('%%EOF');
  if (end < 0 || /\d\s+\d+\s+obj|xref/.test(tail.toString('latin1', end)))
    throw badPdf('the PDF is truncated: it does not end in %%EOF');
  const keyword = tail.lastIndexOf('startxref', end);
  const [, offset] = /^startxref\s*(\d+)/.exec(tail.toString('latin1', keyword, end)) ?? [];
  if (offset === undefined) throw new Damage('it does not say where its cross-reference section is');
  return Number(offset);
}

/** Newest first. */
function readChain(source: Source, last: number, budget: Budget): [Section, ...Section[]] {
  let section = readSection(source, last, budget);
  const sections: [Section, ...Section[]] = [section];
  for (let offset = offsetIn(section, 'Prev'); offset !== undefined; offset = offsetIn(section, 'Prev')) {
    section = readSection(source, offset, budget);
    if (sections.some(({ start }) => start === section.start))
      throw new Damage('its cross-reference sections form a loop');
    sections.push(section);
  }
  return sections;
}

function offsetIn({ trailer, start, entries }: Section, key: string): number | undefined {
  const value = entry(trailer, key);
  const offset = countIn(value);
  // Some writers give 0 for "none". That is believed only of a section that leaves no object to an older one.
  if (!value || (offset === 0 && entries.size >= (countIn(entry(trailer, 'Size')) ?? Infinity))) return undefined;
  if (!offset) throw new Damage(`the /${key} of its cross-reference section at byte ${start} leads nowhere`);
  return offset;
}
