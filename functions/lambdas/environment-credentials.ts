// Takes the place of the SDK's credential chain in the functions' bundles. Lambda puts a function's credentials into
// its environment, and the chain's other sources (profiles, SSO, STS) are a fifth of the signing bundle.

export function defaultProvider() {
  return async () => {
    const { AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey } = process.env;
    if (accessKeyId && secretAccessKey)
      return { accessKeyId, secretAccessKey, sessionToken: process.env.AWS_SESSION_TOKEN };
    throw new Error('The environment holds no AWS credentials');
  };
}
