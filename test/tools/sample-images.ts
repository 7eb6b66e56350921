import { crc32, deflateSync } from 'node:zlib';
import jpeg from 'jpeg-js';

const numbers = (...values: number[]) =>
  Buffer.from(values.map((each) => each.toString(16).padStart(8, '0')).join(''), 'hex');

function chunk(type: string, data: Buffer): Buffer {
  const body = Buffer.concat([Buffer.from(type), data]);
  return Buffer.concat([numbers(data.length), body, numbers(crc32(body))]);
}

/** Each of Adam7's passes: its first column and row, and its steps across and down. */
const PASSES = ['0088', '4088', '0448', '2044', '0224', '1022', '0112'].map((pass) => [...pass].map(Number));

export interface PngOptions {
  colourType: number;
  depth?: number;
  interlaced?: boolean;
  width?: number;
  height?: number;
  /** Such as PLTE and tRNS. */
  chunks?: Record<string, number[]>;
  /** In place of the rows. */
  data?: Buffer;
}

/** Writes a PNG without the product's decoder. Its left half has the samples `left`, and its right half `right`. */
export function samplePng(left: number[], right: number[], options: PngOptions): Buffer {
  const { colourType, depth = 8, interlaced = false, width = 16, height = 8, chunks = {} } = options;
  const rows: number[] = [];
  for (const [firstX, firstY, across, down] of options.data ? [] : interlaced ? PASSES : [[0, 0, 1, 1]]) {
    let bits = '';
    for (let x = firstX; x < width; x += across)
      bits += (x < width / 2 ? left : right).map((sample) => sample.toString(2).padStart(depth, '0')).join('');
    const row = (bits.match(/.{1,8}/g) ?? []).map((byte) => Number.parseInt(byte.padEnd(8, '0'), 2));
    for (let y = firstY; y < height; y += down) rows.push(0, ...row);
  }
  return Buffer.concat([
    Buffer.from('89504e470d0a1a0a', 'hex'),
    chunk('IHDR', Buffer.from([...numbers(width, height), depth, colourType, 0, 0, Number(interlaced)])),
    ...Object.entries(chunks).map(([type, data]) => chunk(type, Buffer.from(data))),
    chunk('IDAT', deflateSync(options.data ?? Buffer.from(rows))),
    chunk('IEND', Buffer.alloc(0)),
  ]);
}

/** Red on the left, and nothing on the right. */
export const transparentPng = samplePng([255, 0, 0, 255], [0, 0, 0, 0], { colourType: 6 });

/** 32 by 16 pixels as it is stored, and white but for a black upper left quarter. */
export function sampleJpeg(orientation = 1): Buffer {
  const isBlack = (place: number) => place % 32 < 16 && place < 32 * 8;
  const data = Buffer.alloc(32 * 16 * 4).map((_, at) => (isBlack(at >> 2) ? 0 : 255));
  const plain = jpeg.encode({ width: 32, height: 16, data }, 100).data;
  const exif = `ffe10022 457869660000 4d4d002a00000008 0001 0112000300000001 000${orientation}0000 00000000`;
  return Buffer.concat([plain.subarray(0, 2), Buffer.from(exif.replaceAll(' ', ''), 'hex'), plain.subarray(2)]);
}

/** Kinds that no encoder here writes, saved with Pillow: 16 by 8 pixels, red on the left and blue on the right. */
export const otherJpegs = {
  CMYK: Buffer.from(
    '/9j/7gAOQWRvYmUAZAAAAAAA/9sAQwABAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEB/8AAFAgACAAQBEMRAE0RAFkRAEsRAP/EABYAAQEBAAAAAAAAAAAAAAAAAAsACv/EABQQAQAAAAAAAAAAAAAAAAAAAAD/2gAOBEMATQBZAEsAAD8A38D/AMf+38AB0f4T/9k=',
    'base64',
  ),
  progressive: Buffer.from(
    '/9j/4AAQSkZJRgABAQAAAQABAAD/2wBDAAEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQH/2wBDAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQH/wgARCAAIABADAREAAhEBAxEB/8QAFAABAAAAAAAAAAAAAAAAAAAACP/EABYBAQEBAAAAAAAAAAAAAAAAAAoICf/aAAwDAQACEAMQAAABF8p7+ENVBr//xAAUEAEAAAAAAAAAAAAAAAAAAAAQ/9oACAEBAAEFAj//xAAUEQEAAAAAAAAAAAAAAAAAAAAQ/9oACAEDAQE/AT//xAAUEQEAAAAAAAAAAAAAAAAAAAAQ/9oACAECAQE/AT//xAAUEAEAAAAAAAAAAAAAAAAAAAAQ/9oACAEBAAY/Aj//xAAUEAEAAAAAAAAAAAAAAAAAAAAQ/9oACAEBAAE/IT//2gAMAwEAAgADAAAAEAP/xAAUEQEAAAAAAAAAAAAAAAAAAAAQ/9oACAEDAQE/ED//xAAUEQEAAAAAAAAAAAAAAAAAAAAQ/9oACAECAQE/ED//xAAUEAEAAAAAAAAAAAAAAAAAAAAQ/9oACAEBAAE/ED//2Q==',
    'base64',
  ),
  RGB: Buffer.from(
    '/9j/7gAOQWRvYmUAZAAAAAAA/9sAQwABAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEB/8AAEQgACAAQA1IRAEcRAEIRAP/EABYAAQEBAAAAAAAAAAAAAAAAAAsACv/EABQQAQAAAAAAAAAAAAAAAAAAAAD/2gAMA1IARwBCAAA/AN/A/wDH/gB0f4f/2Q==',
    'base64',
  ),
};
