import { charge } from '../../../basics/work-budget.ts';
import { retag, TAG } from '../../asn1/der.ts';
import { type DerValue, fieldsOf, integerOf, oidOf, readDer, taggedField } from '../../asn1/der-reader.ts';
import type { CertificateFacts } from '../reading/certificate-facts.ts';
import { extensionFields } from '../reading/extensions-reader.ts';
import { isSelfIssued } from './issuers.ts';

const POLICIES = '2.5.29.32';
const MAPPINGS = '2.5.29.33';
const CONSTRAINTS = '2.5.29.36';
const INHIBIT_ANY = '2.5.29.54';
const ANY = '2.5.29.32.0';
export const POLICY_EXTENSIONS = [POLICIES, MAPPINGS, CONSTRAINTS, INHIBIT_ANY];

const countIn = (field: DerValue | undefined) =>
  field ? Number(integerOf(readDer(retag(TAG.integer, field.bytes)))) : Infinity;

/**
 * RFC 5280, section 6.1, for a user who accepts any policy. So only the deepest level of the tree of policies is kept,
 * and all that matters is whether it is empty where a CA requires one.
 */
export function hasRequiredPolicy(path: CertificateFacts[]): boolean {
  let expected = new Set([ANY]);
  let left = { explicit: Infinity, mapping: Infinity, any: Infinity };
  for (const [place, member] of [...path.entries()].reverse()) {
    const { extensions } = member;
    const [isLeaf, isAnchor] = [place === 0, place === path.length - 1];
    const counts = !isAnchor && (isLeaf || !isSelfIssued(member));
    if (!isAnchor) {
      const own = extensionFields(extensions, POLICIES).map((policy) => oidOf(fieldsOf(policy)[0]));
      const matching = own.filter((policy) => policy !== ANY && (expected.has(policy) || expected.has(ANY)));
      const takesAny = own.includes(ANY) && (left.any > 0 || !counts);
      expected = new Set([...matching, ...(takesAny ? expected : [])]);
    }
    const mappings = isLeaf ? [] : extensionFields(extensions, MAPPINGS).map((pair) => fieldsOf(pair).map(oidOf));
    if (mappings.flat().includes(ANY)) return false;
    expected = mapped(expected, mappings, left.mapping > 0);

    const constraints = extensionFields(extensions, CONSTRAINTS);
    const inhibitAny = extensions.get(INHIBIT_ANY);
    const next = (count: number, field: DerValue | undefined) => Math.min(count - Number(counts), countIn(field));
    left = {
      explicit: next(left.explicit, taggedField(constraints, 0)),
      mapping: next(left.mapping, taggedField(constraints, 1)),
      any: next(left.any, inhibitAny && readDer(inhibitAny.value)),
    };
  }
  return left.explicit > 0 || expected.size > 0;
}

function mapped(expected: Set<string>, mappings: string[][], isAllowed: boolean): Set<string> {
  charge('step', expected.size * mappings.length);
  const kept = [...expected].filter((policy) => !mappings.some(([from]) => from === policy));
  const gained = mappings.flatMap(([from = '', to = '']) => (expected.has(from) || expected.has(ANY) ? [to] : []));
  return new Set([...kept, ...(isAllowed ? gained : [])]);
}
