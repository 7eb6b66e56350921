/** For a request that never reaches a function. API Gateway and the sandbox's gateway say the same. */
export const BODY_TOO_LARGE =
  'The body is larger than the service takes. To sign large files, send documentDigests or use kms-csc/client';
