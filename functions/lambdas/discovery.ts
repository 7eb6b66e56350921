import { renderJsonRefusal } from '../dialects/render.ts';
import { info } from '../discovery/info.ts';
import { jwks, metadata } from '../discovery/metadata.ts';
import { home, logo, unknownPath } from '../discovery/site.ts';
import type { Endpoints } from '../http/endpoint.ts';
import { openapiEndpoint } from '../openapi/endpoint.ts';
import { deployedHandler } from './runtime.ts';

const openapi = openapiEndpoint(async () => (await import('./all.ts')).parts);

const endpoints: Endpoints<'discovery'> = { info, metadata, jwks, openapi, logo, home, unknownPath };

export const discovery = { endpoints, renderRefusal: renderJsonRefusal };
export const handler = deployedHandler(discovery);
