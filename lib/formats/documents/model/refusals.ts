import { Refusal } from '../../../basics/errors.ts';

// Each cause starts in lower case, because the batch puts the document's label in front.

const refusalOf = (field: string) => (cause: string) => new Refusal('invalid_parameter', cause, { field });

export const unfitDocument = refusalOf('documents');
export const unfitLevel = refusalOf('conformance_level');
export const unfitEnvelope = refusalOf('signed_envelope_property');
export const unfitProperty = refusalOf('signed_props');

export function unfitAlgorithm(cause: string): Refusal {
  return new Refusal('sign_algorithm_invalid', cause, { field: 'signAlgo' });
}
