/** CDK makes up the keys of a construct's outputs, so `kms-csc bootstrap` finds them by these descriptions. */
export const outputDescriptions = {
  baseUrl: 'kms-csc base URL',
  enrolmentFunction: 'kms-csc enrolment function',
} as const;
