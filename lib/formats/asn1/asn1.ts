import { type AsnType as Asn1Node, Constructed, fromBER } from 'asn1js';
import { limits } from '../../basics/limits.ts';
import { countValues } from './count-values.ts';

export type { Asn1Node };

/** Reads the BER value at the start of `bytes`. The parser reports some faults and throws on others. */
export function readNode(bytes: Uint8Array, mostValues: number = limits.certificateFileValues): Asn1Node | undefined {
  if (countValues(bytes) > mostValues) return undefined;
  try {
    const { offset, result } = fromBER(bytes, { maxNodes: mostValues, parseEmbedded: false, copyInput: false });
    return offset > 0 && !result.error ? result : undefined;
  } catch {
    return undefined;
  }
}

export function childrenOf(node: Asn1Node | undefined): Asn1Node[] {
  return node instanceof Constructed ? node.valueBlock.value : [];
}

/** The bytes that a node was read from. Encoding it again could change them, and break a signature over them. */
export function bytesOf(node: Asn1Node): Buffer {
  return Buffer.from(node.valueBeforeDecodeView);
}

export function contentOf(node: Asn1Node): Buffer {
  return bytesOf(node).subarray(node.idBlock.blockLength + node.lenBlock.blockLength);
}

export function hasContextTag(node: Asn1Node | undefined, tagNumber: number): boolean {
  return node?.idBlock.tagClass === 3 && node.idBlock.tagNumber === tagNumber;
}

export function toArrayBuffer(bytes: Uint8Array): ArrayBuffer {
  return Uint8Array.from(bytes).buffer;
}
