/** API Gateway treats these characters in a query otherwise than the sandbox does, unless they are percent-encoded. */
export function queryWarning(queryString: string): string | undefined {
  const advice = 'It works here, but percent-encode it before you deploy.';
  const refused = /[{}|]/.exec(queryString)?.[0];
  if (refused) return `The query holds a raw ${refused}, for which API Gateway answers 400. ${advice}`;
  return queryString.includes(';') ? `The query holds a raw ;, at which API Gateway splits it. ${advice}` : undefined;
}
