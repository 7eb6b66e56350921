// The CDK app of a clone. The context keys `stackName` and `csc` (the construct's props) set it.
import { join } from 'node:path';
import { App, Stack } from 'aws-cdk-lib';
import { bundleFunctions } from './build/bundle-functions.ts';
import { BUNDLES_CONTEXT } from './construct/props/context-keys.ts';
import { CscService, type CscServiceProps } from './index.ts';

/** cdk.json holds an object, and `--context` can give only text. */
function propsFrom(context: string | CscServiceProps = {}): CscServiceProps {
  try {
    return typeof context === 'string' ? JSON.parse(context) : context;
  } catch (error) {
    throw new Error(`The context value csc is not JSON: ${(error as Error).message}`);
  }
}

try {
  const app = new App();
  const bundles = join(app.outdir, 'functions');
  app.node.setContext(BUNDLES_CONTEXT, bundles);
  bundleFunctions(bundles);
  const stack = new Stack(app, app.node.tryGetContext('stackName') ?? 'KmsCsc', {
    description: 'kms-csc remote signing service',
  });
  new CscService(stack, 'Csc', propsFrom(app.node.tryGetContext('csc')));
} catch (error) {
  console.error((error as Error).message);
  process.exit(1);
}
