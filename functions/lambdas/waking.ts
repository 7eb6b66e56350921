import type { Context as LambdaContext } from 'aws-lambda';
import { wakingFunction } from '../../lib/directory/on-demand/waking-function.ts';
import { deployedService } from './runtime.ts';

// It has no route. It is apart from enrolment, because whoever may invoke that function can make an admin.
export function handler(event: { credentialID: string; clientId: string }, { awsRequestId }: LambdaContext) {
  return wakingFunction(deployedService(), awsRequestId)(event);
}
