export { CscClient } from './client.ts';
export { CscError, type CscErrorCode } from './errors.ts';
export type * from './types.ts';
