export const DEFAULT_RAW_SCOPE = 'urn:safelayer:eidas:sign:identity:use:server';
export const PROFILE_SCOPE = 'urn:safelayer:eidas:sign:identity:profile';

/** Scopes that only identify the user. Any other scope may be some credential's `rawScope`. */
export const identifyingScopes = [PROFILE_SCOPE, 'openid', 'profile', 'email'];

/** They mean something else to the service, so no approval may be given under them here. */
export function isReservedScope(scope: string): boolean {
  return ['service', 'credential', 'admin'].includes(scope) || /^(seat|tenant):/.test(scope);
}
