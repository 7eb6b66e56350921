const CONSTRUCTED = 0x20;
const LONG_TAG = 0x1f;
const MORE = 0x80;
const OID_TAGS = [0x06, 0x0d];

/**
 * How much work the BER value at the start of `bytes` would be to parse, from its headers alone. The parser's own
 * limit holds for one call, not for a file, and leaves out the parts of a long tag or OID, which cost nearly as much.
 */
export function countValues(bytes: Uint8Array): number {
  let count = 0;
  let end = bytes.length;
  for (let place = 0; place < end; count++) {
    const isOutermost = place === 0;
    const tag = bytes[place++] ?? 0;
    if ((tag & LONG_TAG) === LONG_TAG) while ((bytes[place++] ?? 0) & MORE) count++;

    const first = bytes[place++] ?? 0;
    let length = first & MORE ? 0 : first;
    for (let more = first & MORE ? first - MORE : 0; more > 0; more--) length = length * 256 + (bytes[place++] ?? 0);

    const isIndefinite = first === MORE;
    if (isOutermost && !isIndefinite) end = Math.min(end, place + length);
    if (OID_TAGS.includes(tag)) count += Math.max(0, Math.min(length, end - place)) >> 1;
    if (!(tag & CONSTRUCTED)) place += length;
  }
  return count;
}
