import { Token } from 'aws-cdk-lib';

// The construct ships without dependencies, so it cannot use zod.

/** Lists what is wrong with the value at a path such as `lifetimes.sad`. */
export type Rule = (value: unknown, path: string) => string[];

export function must(expected: string, holds: (value: unknown) => boolean): Rule {
  return (value, path) => (holds(value) ? [] : [`${path} must be ${expected}, not ${JSON.stringify(value)}`]);
}

/** A token passes, since it has no value until the stack is deployed. */
export function text(expected: string, form: { test(text: string): boolean }): Rule {
  return must(expected, (value) => typeof value === 'string' && (Token.isUnresolved(value) || form.test(value)));
}

export function integer(least: number, most: number): Rule {
  const isInRange = (value: unknown) => Number.isInteger(value) && Number(value) >= least && Number(value) <= most;
  return must(`a whole number from ${least} to ${most}`, isInRange);
}

export function oneOf(...choices: unknown[]): Rule {
  return must(`one of ${choices.join(', ')}`, (value) => choices.includes(value));
}

export function list(entry: Rule, least: number, most: number): Rule {
  return (value, path) =>
    Array.isArray(value) && value.length >= least && value.length <= most
      ? value.flatMap((each, place) => entry(each, `${path}[${place}]`))
      : [`${path} must be a list of ${least} to ${most} entries`];
}

/** A misspelt name is refused, or the safeguard that it was meant to set would silently be off. */
export function members<Shape>(rules: Record<keyof NonNullable<Shape>, Rule>, required: string[] = []): Rule {
  const known = new Map<string, Rule>(Object.entries(rules));
  return (value, path) => {
    if (typeof value !== 'object' || value === null || Array.isArray(value)) return [`${path} must be an object`];
    const given = new Map(Object.entries(value).filter(([, member]) => member !== undefined));
    const unknown = (name: string) => `${path}.${name} is unknown. Use ${[...known.keys()].join(', ')}`;
    return [
      ...required.filter((name) => !given.has(name)).map((name) => `${path}.${name} is missing`),
      ...[...given].flatMap(([name, member]) => known.get(name)?.(member, `${path}.${name}`) ?? unknown(name)),
    ];
  };
}
