import { showHistory } from '../account/history.ts';
import { searchAudit } from '../admin/audit.ts';
import type { Endpoints } from '../http/endpoint.ts';
import { renderPageOrJsonRefusal } from '../pages/reply.ts';
import { deployedHandler } from './runtime.ts';

// Apart from the rest of the admin API, because enrolment may sign, and no role that signs may read the trail.
const endpoints: Endpoints<'audit'> = { searchAudit, showHistory };

export const audit = { endpoints, renderRefusal: renderPageOrJsonRefusal };
export const handler = deployedHandler(audit);
