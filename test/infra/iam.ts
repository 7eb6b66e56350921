// No emulator enforces IAM. This follows AWS's documented evaluation, for the operators that the construct uses.

export interface Access {
  action: string;
  resource: string;
  context?: Record<string, string | number | string[] | undefined>;
}

export function isLike(pattern: string, text: string) {
  const wildcards = { '*': '.*', '?': '.' };
  return new RegExp(`^${pattern.replace(/\W/g, (sign) => wildcards[sign] ?? `\\${sign}`)}$`, 's').test(text);
}

const equals = (wanted, actual) => String(wanted) === String(actual);
const comparisons = {
  StringEquals: equals,
  Bool: equals,
  StringLike: isLike,
  NumericGreaterThanEquals: (wanted, actual) => Number(actual) >= Number(wanted),
};

function holds(operator: string, wanted: unknown, actual: unknown) {
  if (operator === 'Null') return equals(wanted, actual === undefined);
  const [, forAll, name, ifExists] = /^(ForAllValues:)?(.+?)(IfExists)?$/.exec(operator) ?? [];
  const compare = comparisons[name];
  if (!compare) throw new Error(`The operator ${operator} is not modelled`);
  if (actual === undefined) return Boolean(forAll || ifExists);
  return [actual].flat().every((value) => [wanted].flat().some((each) => compare(each, value)));
}

export function applies({ Action, Resource, Condition = {} }, { action, resource, context = {} }: Access) {
  return (
    [Action].flat().some((pattern) => isLike(pattern, action)) &&
    [Resource].flat().some((pattern) => isLike(pattern, resource)) &&
    Object.entries(Condition).every(([operator, keys]) =>
      Object.entries(keys).every(([key, wanted]) => holds(operator, wanted, context[key])),
    )
  );
}

export function isAllowed(statements, access: Access) {
  const effects = statements.filter((statement) => applies(statement, access)).map(({ Effect }) => Effect);
  return effects.includes('Allow') && !effects.includes('Deny');
}
