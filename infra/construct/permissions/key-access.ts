import { Effect, PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { BundleName } from '../../../functions/lambdas/bundles.ts';
import { CREDENTIAL_TAG, DEPLOYMENT_TAG, ON_DEMAND_TAG } from '../../../lib/aws/keys/tags.ts';
import type { Settings } from '../../../lib/aws/runtime/settings.ts';
import { keySpecNames } from '../../../lib/basics/algorithms/algorithms.ts';
import { builtInCaStatements } from '../props/authorities.ts';

type KeySettings = Pick<Settings, 'deploymentId' | 'serviceKeyArn' | 'adoptableKeys' | 'keyDeletionDays' | 'builtInCa'>;

const OWNER = `aws:ResourceTag/${DEPLOYMENT_TAG}`;
const DIGEST_ONLY = { 'kms:MessageType': 'DIGEST' };
/** Keeps a wildcard in `adoptableKeys` away from the keys of other deployments. */
const UNOWNED = { Null: { [OWNER]: 'true' } };
/** A lasting key could be given the first tag, but no role can take the second from it. */
const ON_DEMAND = {
  Null: { [`aws:ResourceTag/${ON_DEMAND_TAG}`]: 'false', [`aws:ResourceTag/${CREDENTIAL_TAG}`]: 'true' },
};

/** `anyKey` is the ARN pattern of all keys in the stack's account and Region. */
export function keyStatements(
  name: Exclude<BundleName, 'timestamping'>,
  settings: KeySettings,
  anyKey: string,
): PolicyStatement[] {
  const { deploymentId, serviceKeyArn, adoptableKeys, keyDeletionDays, builtInCa } = settings;
  const owned = { [OWNER]: deploymentId };
  const serviceSecret = allow(['GenerateMac'], [serviceKeyArn]);
  const signWithOwn = allow(['Sign'], [anyKey], { StringEquals: { ...owned, ...DIGEST_ONLY } });
  const signing = [signWithOwn, signWithAdopted(adoptableKeys), ...builtInCaStatements(builtInCa, false)];
  const byFunction: Record<typeof name, PolicyStatement[]> = {
    discovery: [],
    authorization: [serviceSecret],
    audit: [serviceSecret],
    signing: [serviceSecret, ...signing],
    documents: [serviceSecret, ...signing],
    enrolment: [
      serviceSecret,
      signWithOwn,
      ...builtInCaStatements(builtInCa, true),
      ...keyCreation(settings, [CREDENTIAL_TAG, ON_DEMAND_TAG]),
      allow(['GetPublicKey', 'ListResourceTags'], [anyKey], { StringEquals: owned }),
      allow(['ScheduleKeyDeletion'], [anyKey], {
        StringEquals: owned,
        NumericGreaterThanEquals: { 'kms:ScheduleKeyDeletionPendingWindowInDays': String(keyDeletionDays) },
      }),
      // With any window that KMS allows.
      allow(['ScheduleKeyDeletion'], [anyKey], { StringEquals: owned, ...ON_DEMAND }),
      // Finds a key whose CreateKey reply was lost.
      allow(['ListKeys'], ['*']),
    ],
    waking: [
      serviceSecret,
      allow(['Sign'], [anyKey], { StringEquals: { ...owned, ...DIGEST_ONLY }, ...ON_DEMAND }),
      allow(['GetPublicKey'], [anyKey], { StringEquals: owned, ...ON_DEMAND }),
      allow(['Sign'], builtInCa ? [builtInCa.keyArn] : [], { StringEquals: DIGEST_ONLY }),
      ...keyCreation(settings, [ON_DEMAND_TAG]),
      neverTag(adoptableKeys),
    ],
  };
  return byFunction[name].filter((statement) => statement.hasResource);
}

/** A key that does not exist yet has no ARN, so these name every resource and are narrowed by conditions. */
function keyCreation({ deploymentId }: KeySettings, tags: string[]): PolicyStatement[] {
  const ourTag = { [`aws:RequestTag/${DEPLOYMENT_TAG}`]: deploymentId };
  const noOtherTags = { 'ForAllValues:StringEquals': { 'aws:TagKeys': [DEPLOYMENT_TAG, ...tags] } };
  const forSigning = { 'kms:KeyUsage': 'SIGN_VERIFY' };
  return [
    allow(['CreateKey'], ['*'], {
      StringEquals: { ...ourTag, ...forSigning, 'kms:KeySpec': [...keySpecNames] },
      StringEqualsIfExists: { 'kms:KeyOrigin': 'AWS_KMS' },
      BoolIfExists: { 'kms:MultiRegion': 'false', 'kms:BypassPolicyLockoutSafetyCheck': 'false' },
      ...noOtherTags,
    }),
    // CreateKey needs this to set tags, and IAM cannot tell that use from tagging a key that exists.
    allow(['TagResource'], ['*'], {
      StringEquals: ourTag,
      StringEqualsIfExists: { [OWNER]: deploymentId, ...forSigning },
      ...noOtherTags,
    }),
  ];
}

/** What enrolment needs for the keys that it may adopt. */
export function adoptionStatements({ adoptableKeys }: KeySettings): PolicyStatement[] {
  if (adoptableKeys.length === 0) return [];
  return [
    signWithAdopted(adoptableKeys),
    allow(['GetPublicKey', 'DescribeKey'], adoptableKeys, UNOWNED),
    neverTag(adoptableKeys),
  ];
}

/** For each role that makes keys. With our tags, an adopted key would pass for one of those, to use or to delete. */
function neverTag(adoptableKeys: string[]): PolicyStatement {
  // "??*" matches any real id, but not the "*" of a key being made.
  const resources = adoptableKeys.map((arn) => arn.replace(/\*$/, '??*'));
  return new PolicyStatement({ effect: Effect.DENY, actions: ['kms:TagResource'], resources });
}

function signWithAdopted(adoptableKeys: string[]): PolicyStatement {
  return allow(['Sign'], adoptableKeys, { StringEquals: DIGEST_ONLY, ...UNOWNED });
}

function allow(actions: string[], resources: string[], conditions?: Record<string, unknown>): PolicyStatement {
  return new PolicyStatement({ actions: actions.map((action) => `kms:${action}`), resources, conditions });
}
