/** IAM lets a deployment use only the keys that carry its id under this tag. */
export const DEPLOYMENT_TAG = 'kms-csc:deployment';
export const CREDENTIAL_TAG = 'kms-csc:credential';
