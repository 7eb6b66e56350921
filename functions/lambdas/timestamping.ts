import type { Context as LambdaContext } from 'aws-lambda';
import { timestampingFunction } from '../../lib/directory/authorities/built-in/stamp.ts';
import { deployedService } from './runtime.ts';

// It has no route. Other functions invoke it, so that none of them needs the unit's key.
export function handler(event: { queries: string[] }, { awsRequestId }: LambdaContext) {
  return timestampingFunction(deployedService(), awsRequestId)(event);
}
