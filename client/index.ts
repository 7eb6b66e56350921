export { CscError, type CscErrorCode } from './api/errors.ts';
export type * from './api/types.ts';
export { CscClient } from './client.ts';
