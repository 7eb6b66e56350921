import { searchAudit } from '../admin/audit.ts';
import { renderJsonRefusal } from '../dialects/render.ts';
import type { Endpoints } from '../http/endpoint.ts';
import { deployedHandler } from './runtime.ts';

// Apart from the rest of the admin API, because enrolment may sign, and no role that signs may read the trail.
const endpoints: Endpoints<'audit'> = { searchAudit };

export const audit = { endpoints, renderRefusal: renderJsonRefusal };
export const handler = deployedHandler(audit);
