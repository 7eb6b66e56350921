import * as der from '../../asn1/der.ts';
import { oids } from '../../asn1/oids.ts';
import { attributesOf, bindingAttributes } from '../../cms/attributes.ts';
import {
  linesOf,
  oidOfIdentifier,
  type Place,
  type Policy,
  policyHashes,
  type SignedProperties,
} from '../model/properties.ts';
import { unfitProperty } from '../model/refusals.ts';
import type { Signer } from '../model/signer.ts';

const MOST_ADDRESS_LINES = 6;

/** As the SET that is signed. A PDF states its signing time itself, and its CMS must not. */
export function signedAttributes(signer: Signer, digest: Buffer, properties: SignedProperties, time?: Date): Buffer {
  const { commitment, place, policy, role, mimeType } = properties;
  const values = {
    [oids.signingTime]: time && der.time(time),
    [oids.commitmentType]: commitment && der.sequence(der.oid(oidOfIdentifier(commitment))),
    [oids.signerLocation]: place && signerLocation(place),
    [oids.signaturePolicy]: policy && signaturePolicy(policy),
    [oids.signerAttributesV2]: role && claimedRole(role),
    [oids.mimeType]: mimeType && der.utf8(mimeType),
  };
  return der.set(...bindingAttributes(signer.certificate, oids.data, digest), ...attributesOf(values));
}

function signerLocation({ country, city, ...address }: Place): Buffer {
  const lines = linesOf(address).map(der.utf8);
  if (lines.length > MOST_ADDRESS_LINES) throw unfitProperty(`the address has more than ${MOST_ADDRESS_LINES} lines`);
  return der.sequence(
    country ? der.tagged(0, der.utf8(country)) : undefined,
    city ? der.tagged(1, der.utf8(city)) : undefined,
    lines.length > 0 ? der.tagged(2, der.sequence(...lines)) : undefined,
  );
}

/** As a title, which holds any text. X.509's own attribute for a role takes a URI, which validators do not show. */
function claimedRole(role: string): Buffer {
  return der.sequence(der.tagged(0, der.sequence(...attributesOf({ [oids.title]: der.utf8(role) }))));
}

function signaturePolicy({ id, hash, digest, url }: Policy): Buffer {
  return der.sequence(
    der.oid(oidOfIdentifier(id)),
    der.sequence(der.algorithm(policyHashes[hash].oid), der.octets(digest)),
    url ? der.sequence(der.sequence(der.oid(oids.policyUri), der.ia5(url))) : undefined,
  );
}
