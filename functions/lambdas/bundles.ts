import { functionNames } from '../routes.ts';

/** Each has a file of that name in this folder. Those that serve no route are deployed only when a prop calls for them. */
export const bundleNames = [...functionNames, 'timestamping'] as const;
export type BundleName = (typeof bundleNames)[number];
