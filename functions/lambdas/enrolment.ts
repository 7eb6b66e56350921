import type { APIGatewayProxyEvent, Context as LambdaContext, ScheduledEvent } from 'aws-lambda';
import { setUpBuiltInCa } from '../../lib/directory/authorities/built-in/set-up.ts';
import { type BootstrapEvent, bootstrap } from '../../lib/directory/clients/bootstrap.ts';
import { maintain } from '../../lib/directory/maintenance.ts';
import * as account from '../account/endpoints.ts';
import * as authorities from '../admin/authorities.ts';
import * as builtInCa from '../admin/built-in-ca.ts';
import * as certificates from '../admin/certificates.ts';
import * as clients from '../admin/clients.ts';
import * as credentials from '../admin/credentials.ts';
import { identifier } from '../admin/fields.ts';
import * as invitations from '../admin/invitations.ts';
import * as issuance from '../admin/issuance.ts';
import * as passkeys from '../admin/passkeys.ts';
import * as profiles from '../admin/profiles.ts';
import * as providers from '../admin/providers.ts';
import * as users from '../admin/users.ts';
import * as ownCredentials from '../csc/manage-credentials.ts';
import type { Endpoints } from '../http/endpoint.ts';
import { renderPageOrJsonRefusal } from '../pages/parts/reply.ts';
import * as registration from '../passkeys/register.ts';
import { deployedHandler, deployedService } from './runtime.ts';

const endpoints: Endpoints<'enrolment'> = {
  ...clients,
  ...users,
  ...credentials,
  ...providers,
  ...certificates,
  ...authorities,
  ...profiles,
  ...issuance,
  ...builtInCa,
  ...passkeys,
  ...registration,
  ...invitations,
  ...account,
  ...ownCredentials,
};

export const enrolment = { endpoints, renderRefusal: renderPageOrJsonRefusal };

const serveHttp = deployedHandler(enrolment);

export async function handler(event: APIGatewayProxyEvent | ScheduledEvent | BootstrapEvent, context: LambdaContext) {
  if ('httpMethod' in event) return serveHttp(event, context);
  if (!('action' in event)) return maintain(deployedService(), context.awsRequestId);
  await setUpBuiltInCa(deployedService(), context.awsRequestId);
  return bootstrap(deployedService(), context.awsRequestId, identifier.parse(event.clientId));
}
