import { functionNames } from '../routes.ts';

/** Each has a file of that name in this folder. The last two serve no route, and are invoked by others. */
export const bundleNames = [...functionNames, 'timestamping', 'waking'] as const;
export type BundleName = (typeof bundleNames)[number];
