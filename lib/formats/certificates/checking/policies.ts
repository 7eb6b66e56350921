import { charge } from '../../../basics/work-budget.ts';
import { retag, TAG } from '../../asn1/der.ts';
import { type DerValue, fieldsOf, integerOf, oidOf, readDer, taggedField } from '../../asn1/der-reader.ts';
import { oids } from '../../asn1/oids.ts';
import type { CertificateFacts } from '../reading/certificate-facts.ts';
import { extensionFields } from '../reading/extensions-reader.ts';
import { isSelfIssued } from './issuers.ts';

export const POLICY_EXTENSIONS = [
  oids.certificatePolicies,
  oids.policyMappings,
  oids.policyConstraints,
  oids.inhibitAnyPolicy,
];

const countIn = (field: DerValue | undefined) =>
  field ? Number(integerOf(readDer(retag(TAG.integer, field.bytes)))) : Infinity;

/**
 * RFC 5280, section 6.1, for a user who accepts any policy. So only the deepest level of the tree of policies is kept,
 * and all that matters is whether it is empty where a CA requires one.
 */
export function hasRequiredPolicy(path: CertificateFacts[]): boolean {
  let expected = new Set<string>([oids.anyPolicy]);
  let left = { explicit: Infinity, mapping: Infinity, any: Infinity };
  for (const [place, member] of [...path.entries()].reverse()) {
    const { extensions } = member;
    const [isLeaf, isAnchor] = [place === 0, place === path.length - 1];
    const counts = !isAnchor && (isLeaf || !isSelfIssued(member));
    if (!isAnchor) {
      const own = extensionFields(extensions, oids.certificatePolicies).map((policy) => oidOf(fieldsOf(policy)[0]));
      const matching = own.filter(
        (policy) => policy !== oids.anyPolicy && (expected.has(policy) || expected.has(oids.anyPolicy)),
      );
      const takesAny = own.includes(oids.anyPolicy) && (left.any > 0 || !counts);
      expected = new Set([...matching, ...(takesAny ? expected : [])]);
    }
    const mappings = isLeaf
      ? []
      : extensionFields(extensions, oids.policyMappings).map((pair) => fieldsOf(pair).map(oidOf));
    if (mappings.flat().includes(oids.anyPolicy)) return false;
    expected = mapped(expected, mappings, left.mapping > 0);

    const constraints = extensionFields(extensions, oids.policyConstraints);
    const inhibitAny = extensions.get(oids.inhibitAnyPolicy);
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
  const gained = mappings.flatMap(([from = '', to = '']) =>
    expected.has(from) || expected.has(oids.anyPolicy) ? [to] : [],
  );
  return new Set([...kept, ...(isAllowed ? gained : [])]);
}
