import type { APIGatewayProxyEvent, Context as LambdaContext, ScheduledEvent } from 'aws-lambda';
import { sealTrail } from '../../lib/records/audit/archive/seal.ts';
import { showHistory } from '../account/history.ts';
import { searchAudit } from '../admin/audit.ts';
import type { Endpoints } from '../http/endpoint.ts';
import { renderPageOrJsonRefusal } from '../pages/parts/reply.ts';
import { deployedHandler, deployedService } from './runtime.ts';

// Apart from the rest of the admin API, because enrolment may sign, and no role that signs may read the trail.
const endpoints: Endpoints<'audit'> = { searchAudit, showHistory };

export const audit = { endpoints, renderRefusal: renderPageOrJsonRefusal };

const serveHttp = deployedHandler(audit);

export async function handler(event: APIGatewayProxyEvent | ScheduledEvent, context: LambdaContext) {
  if ('httpMethod' in event) return serveHttp(event, context);
  const service = deployedService();
  if (!service.settings.auditArchive) return undefined;
  const { bucket, keyArn } = service.settings.auditArchive;
  // Loaded here, so that a search and the sandbox start without S3's client.
  const { bucketStore, newS3Client } = await import('../../lib/records/audit/archive/bucket.ts');
  const client = newS3Client();
  const open = (signal: AbortSignal) => bucketStore(client, bucket, signal);
  return sealTrail(service, context.awsRequestId, { keyArn, open }).finally(() => client.destroy());
}
