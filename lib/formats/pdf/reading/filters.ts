import { constants, inflateSync } from 'node:zlib';
import { affordable, charge } from '../../../basics/work-budget.ts';
import { type Budget, badPdf, beyondLimit, Damage, pdfLimits } from './refusals.ts';
import { hexBytes } from './strings.ts';
import { countIn, type Dict, entry, type Value } from './values.ts';

const BEST_COMPRESSION = 1032;

type Resolve = (value: Value | undefined) => Value | undefined;

/** Undoes the filters that cross-reference streams, object streams and validation data are stored with. */
export function decodeStream(stream: Dict, stored: Buffer, resolve: Resolve, budget: Budget): Buffer {
  const [filters = [], parameters = []] = ['Filter', 'DecodeParms'].map((key) => {
    const value = resolve(entry(stream, key));
    return value?.kind === 'list' ? value.items.map(resolve) : value && [value];
  });
  return filters.reduce((data, filter, place) => {
    const own = parameters[place];
    const setting = (key: string) => countIn(resolve(entry(own?.kind === 'dict' ? own : undefined, key)));
    const decoded = decode(filter?.kind === 'name' ? filter.name : '', data, budget);
    budget.spend('totalBytes', decoded.length);
    const predictor = setting('Predictor') ?? 1;
    if (predictor === 1) return decoded;
    if (predictor < 10)
      throw badPdf(`the PDF stores its structure with predictor ${predictor}, which is not supported`);
    const sampleBits = (setting('Colors') ?? 1) * (setting('BitsPerComponent') ?? 8);
    return undoPngPrediction(
      decoded,
      Math.ceil((sampleBits * (setting('Columns') ?? 1)) / 8),
      Math.ceil(sampleBits / 8),
    );
  }, stored);
}

function decode(filter: string, data: Buffer, budget: Budget): Buffer {
  charge('call');
  if (filter === 'FlateDecode') return inflate(data, budget);
  if (filter === 'ASCIIHexDecode') return hexBytes(data.toString('latin1').split('>', 1).join());
  if (filter === 'ASCII85Decode') return decodeAscii85(data);
  const shown = filter.replace(/\W/g, '?').slice(0, 40);
  throw badPdf(`the PDF stores its structure with the filter "${shown}", which is not supported`);
}

function inflate(data: Buffer, budget: Budget): Buffer {
  const maxOutputLength = Math.min(pdfLimits.objectBytes, affordable('byte') + 1);
  try {
    // Some writers leave out the checksum at the end.
    return inflateSync(data, { finishFlush: constants.Z_SYNC_FLUSH, maxOutputLength });
  } catch (error) {
    // How far it came is not known, so the most that it could have come is counted.
    budget.spend('totalBytes', Math.min(data.length * BEST_COMPRESSION, maxOutputLength));
    throw error instanceof RangeError ? beyondLimit('objectBytes') : new Damage('its compressed data is corrupt');
  }
}

function decodeAscii85(data: Buffer): Buffer {
  if (data.length * 5 > pdfLimits.objectBytes) throw beyondLimit('objectBytes');
  charge('slowByte', 5 * data.length);
  const [body = ''] = data.toString('latin1').split('~', 1);
  const digits = body.replace(/[^!-uz]/g, '').replaceAll('z', '!!!!!');
  const missing = (5 - (digits.length % 5)) % 5;
  const padded = digits + 'u'.repeat(missing);
  const bytes = Buffer.alloc((padded.length / 5) * 4);
  for (let group = 0; group < padded.length / 5; group++) {
    let word = 0;
    for (let place = 0; place < 5; place++) word = word * 85 + padded.charCodeAt(group * 5 + place) - 33;
    bytes.writeUInt32BE(word >>> 0, group * 4);
  }
  return bytes.subarray(0, bytes.length - missing);
}

/** Each row begins with a byte that says from which of its neighbours a byte was subtracted. */
function undoPngPrediction(data: Buffer, width: number, step: number): Buffer {
  if (width === 0) throw new Damage('its rows are empty');
  charge('slowByte', data.length);
  const rows = Math.floor(data.length / (width + 1));
  const plain = Buffer.alloc(rows * width);
  for (let row = 0; row < rows; row++) {
    const method = data[row * (width + 1)] ?? 0;
    for (let column = 0, at = row * width; column < width; column++, at++) {
      const left = column < step ? 0 : (plain[at - step] ?? 0);
      const above = row === 0 ? 0 : (plain[at - width] ?? 0);
      const corner = row === 0 || column < step ? 0 : (plain[at - width - step] ?? 0);
      plain[at] = (data[at + row + 1] ?? 0) + predicted(method, left, above, corner);
    }
  }
  return plain;
}

function predicted(method: number, left: number, above: number, corner: number): number {
  if (method === 0) return 0;
  if (method === 1) return left;
  if (method === 2) return above;
  if (method === 3) return (left + above) >> 1;
  if (method !== 4) throw new Damage('a row names an unknown predictor');
  const fromLeft = Math.abs(above - corner);
  const fromAbove = Math.abs(left - corner);
  const fromCorner = Math.abs(left + above - 2 * corner);
  if (fromLeft <= fromAbove && fromLeft <= fromCorner) return left;
  return fromAbove <= fromCorner ? above : corner;
}
