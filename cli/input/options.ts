import { InvalidArgumentError } from 'commander';
import { readHashAlgorithm } from '../../lib/basics/algorithms/algorithm-names.ts';
import type { HashName } from '../../lib/basics/algorithms/algorithms.ts';

export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER) {
  return (text: string): number => {
    const number = /^\d+$/.test(text) ? Number(text) : Number.NaN;
    if (number >= least && number <= most) return number;
    const range = most === Number.MAX_SAFE_INTEGER ? `of at least ${least}` : `from ${least} to ${most}`;
    throw new InvalidArgumentError(`Use a whole number ${range}.`);
  };
}

export function httpUrl(text: string): string {
  if (URL.canParse(text) && /^https?:\/\//i.test(text)) return text.replace(/\/+$/, '');
  throw new InvalidArgumentError('Use a URL that starts with https:// or http://.');
}

/** For an option that may be given several times. */
export function repeated(value: string, earlier: string[] | false | undefined): string[] {
  return [...(earlier || []), value];
}

export const unitSeconds = { d: 86_400, h: 3600, m: 60, s: 1 };

/** In seconds. A bare number is refused, since it could mean days or seconds. */
export function duration(text: string): number {
  const [, count, unit] = /^([1-9]\d*)([dhms])$/.exec(text) ?? [];
  if (!count) throw new InvalidArgumentError('Use a number with d, h, m or s after it, such as 365d.');
  return Number(count) * unitSeconds[unit as keyof typeof unitSeconds];
}

export function hashName(text: string): HashName {
  try {
    return readHashAlgorithm(text).name;
  } catch {
    throw new InvalidArgumentError('Use sha256, sha384 or sha512.');
  }
}
