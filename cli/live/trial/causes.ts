export const causes = {
  binary:
    "The gateway treats bytes as text. The API's binary media types must include */*, and a proxy must not change bodies.",
  cookies: 'A proxy or CDN in front of the service drops or merges the Cookie or Set-Cookie headers.',
  encoding: 'The gateway, or a proxy in front of it, decodes the URL before the function does.',
  prefix:
    "The service knows itself by another URL. Use the stack's output BaseUrl, or make the props domain and stageName " +
    'match the address that callers use.',
  tag:
    "IAM has not seen the new key's tag kms-csc:deployment. That can take five minutes, so try a longer --wait. " +
    'After that, look for a service control policy or a permissions boundary that denies KMS to the role.',
  role: (name: string, needs: string) =>
    `The ${name} function's role may be denied ${needs}. Search that function's log for the request id.`,
};

/** What an error means whichever step meets it. The first that matches holds. */
const causesByWords: [RegExp, string][] = [
  [/from your address/, "This machine's address is not in the prop adminSourceAddresses."],
  [/firewall refused/, "A rule of the web ACL blocks the request. AWS's core rule set blocks bodies over 8 KB."],
  [/Too many requests/, "The prop throttle, or the account's limit in API Gateway, is too low."],
  [
    /service is busy/,
    "The account's Lambda quota of concurrent executions is used up, or the gateway may not invoke the function.",
  ],
  [/did not answer in time/, 'The function ran out of time. Search its log for the request id.'],
  [/quota of KMS keys/, "Raise the account's quota of KMS keys."],
  [/authority was not found/, 'The value of --authority is not an id that "authority list" shows.'],
  [/new key, which is kept|may not be used by this deployment/, causes.tag],
];

export function causeOf(errorWords: string): string | undefined {
  return causesByWords.find(([pattern]) => pattern.test(errorWords))?.[1];
}
