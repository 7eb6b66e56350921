import { decodeBase64 } from '../../basics/encoding.ts';
import { charge } from '../../basics/work-budget.ts';
import { TAG } from '../asn1/der.ts';

/** Programs label it PKCS7, CMS, PKCS #7 SIGNED DATA and more. */
const PEM = /^-{5}BEGIN ([A-Z\d #]{1,40})-{5}([^-]*)-{5}END \1-{5}$/;
const BYTE_ORDER_MARK = /^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)/;

/** A `.p7m` or `.p7s` also comes in base64 or PEM. A file that is neither is given back as it is. */
export function cmsInDer(file: Buffer): Buffer {
  if (file[0] === TAG.sequence) return file;
  charge('slowByte', file.length);
  // Without its zero bytes, the UTF-16 that Windows tools write is ASCII.
  const text = file.toString('latin1').replace(BYTE_ORDER_MARK, '').replaceAll('\0', '').trim();
  return decodeBase64((PEM.exec(text)?.[2] ?? text).replace(/\s+/g, '')) ?? file;
}
