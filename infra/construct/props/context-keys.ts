/** Names a directory of bundles, in place of those that ship beside the construct. */
export const BUNDLES_CONTEXT = 'kms-csc:bundles';

/** Holds the origin of a LocalStack, which serves an API under a URL of its own. */
export const LOCALSTACK_CONTEXT = 'kms-csc:localstack';
