import { Token } from 'aws-cdk-lib';
import type { Preferences } from '../../../lib/aws/runtime/settings.ts';
import { isLoopback } from '../../../lib/basics/loopback.ts';
import { isWebAddress } from '../../../lib/basics/outside-call.ts';
import { type Rule, text } from './rules.ts';

const webAddress = text('an http or https URL', { test: isWebAddress });

/** Other rules quote a value that they refuse, which this one must not do with a password. */
export const timestampUrl: Rule = (url, path) =>
  /^\w+:\/\/[^/]*@/.test(String(url))
    ? [`${path} must hold no login, since it goes into the template. Use loginSecretArn`]
    : webAddress(url, path);

export function* timestampConflicts({ timestampAuthority }: Preferences): Generator<string> {
  if (!timestampAuthority?.loginSecretArn || Token.isUnresolved(timestampAuthority.url)) return;
  const url = new URL(timestampAuthority.url);
  if (url.protocol === 'https:' || isLoopback(url)) return;
  yield 'props.timestampAuthority.url must be https with loginSecretArn, or the password would travel in the clear';
}
