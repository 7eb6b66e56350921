import { toBase64 } from '../../../basics/encoding.ts';
import type { PropertyName, SignedProperties } from '../model/properties.ts';
import { attributeNames, type SignedProp } from './read.ts';

/** The `signed_props` that `readSignedProps` reads as these properties. */
export function writeSignedProps(properties: SignedProperties): SignedProp[] {
  const { reason, contact, commitment, place, policy, role, mimeType } = properties;
  const texts: Record<PropertyName, string | undefined> = {
    reason,
    contact,
    mimeType,
    // In JSON, as plain text that starts with a bracket would be taken for it.
    commitment: commitment && JSON.stringify({ id: commitment }),
    role: role && JSON.stringify({ role }),
    place: place && JSON.stringify(place),
    policy: policy && JSON.stringify({ ...policy, digest: toBase64(policy.digest) }),
  };
  return Object.entries(texts).flatMap(([name, text]) =>
    text
      ? { attribute_name: attributeNames[name as PropertyName][0], attribute_value: toBase64(Buffer.from(text)) }
      : [],
  );
}
