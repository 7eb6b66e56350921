import { signHash } from '../csc/sign-hash.ts';
import { renderJsonRefusal } from '../dialects/render.ts';
import type { Endpoints } from '../http/endpoint.ts';
import { signRaw, signRawBatch } from '../trident/sign-raw.ts';
import { deployedHandler } from './runtime.ts';

const endpoints: Endpoints<'signing'> = { signHash, signRaw, signRawBatch };

export const signing = { endpoints, renderRefusal: renderJsonRefusal };
export const handler = deployedHandler(signing);
