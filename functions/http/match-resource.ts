export interface Match {
  resource: string;
  pathParameters: Record<string, string>;
}

/** Finds the resource for a path as API Gateway does: a literal segment beats a variable, and a greedy one comes last. */
export function resourceMatcher(resources: string[]): (path: string) => Match | undefined {
  const rank = (resource: string) => resource.replace(/\{\w+\+\}/, '\u{10ffff}').replace(/\{\w+\}/g, '\uffff');
  const patterns = resources
    .toSorted((a, b) => Buffer.compare(Buffer.from(rank(a)), Buffer.from(rank(b))))
    .map((resource) => {
      const source = resource
        .replaceAll('.', '\\.')
        .replace(/\{(\w+)\+\}/, '(?<$1>.+)')
        .replace(/\{(\w+)\}/g, '(?<$1>[^/]+)');
      return { resource, pattern: new RegExp(`^${source}/?$`) };
    });
  return (path) => {
    for (const { resource, pattern } of patterns) {
      const match = pattern.exec(path);
      if (match) return { resource, pathParameters: { ...match.groups } };
    }
    return undefined;
  };
}
