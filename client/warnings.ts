import type { WarningOptions } from './api/types.ts';
import type { Service } from './service.ts';

/** Where the warnings of one call go. */
export function warningsOf({ options }: Service, call: WarningOptions): (sentence: string) => void {
  return call.onWarning ?? options.onWarning ?? ((sentence) => process.emitWarning(sentence, 'CscWarning'));
}
