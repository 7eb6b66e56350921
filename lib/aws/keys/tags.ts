/** IAM lets a deployment use only the keys that carry its id under this tag. */
export const DEPLOYMENT_TAG = 'kms-csc:deployment';
export const CREDENTIAL_TAG = 'kms-csc:credential';
/** A key on demand has this in place of the tag above, since it is made before its credential is known. */
export const ON_DEMAND_TAG = 'kms-csc:on-demand';

/** The least that KMS allows. Keys that wait for deletion count towards the account's quota. */
export const ON_DEMAND_DELETION_DAYS = 7;
