import type { FunctionParts } from '../http/handler.ts';
import type { FunctionName } from '../routes.ts';
import { audit } from './audit.ts';
import { authorization } from './authorization.ts';
import { discovery } from './discovery.ts';
import { documents } from './documents.ts';
import { enrolment } from './enrolment.ts';
import { signing } from './signing.ts';

export const parts: Record<FunctionName, FunctionParts> = {
  discovery,
  authorization,
  signing,
  documents,
  enrolment,
  audit,
};
