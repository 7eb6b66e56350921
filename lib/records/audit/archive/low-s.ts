import { integer, sequence } from '../../../formats/asn1/der.ts';
import { fieldsOf, integerOf, readDer } from '../../../formats/asn1/der-reader.ts';

/** The order of P-256. */
const N = 0xffffffff00000000ffffffffffffffffbce6faada7179e84f3b9cac2fc632551n;

/** Anybody can turn the ECDSA signature (r, s) into (r, n - s), which verifies too. This is the one with the lower s. */
export function withLowS(signature: Uint8Array): Buffer {
  const [r = 0n, s = 0n] = fieldsOf(readDer(signature)).map(integerOf);
  return sequence(integer(r), integer(s > N / 2n ? N - s : s));
}
