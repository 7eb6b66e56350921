import { RemovalPolicy, Tags } from 'aws-cdk-lib';
import { Effect, PolicyStatement } from 'aws-cdk-lib/aws-iam';
import { Key, KeySpec, KeyUsage } from 'aws-cdk-lib/aws-kms';
import type { Construct } from 'constructs';
import { DEPLOYMENT_TAG } from '../../../lib/aws/keys/tags.ts';
import type { BuiltInCaSettings } from '../../../lib/aws/runtime/settings.ts';
import { privateCaTemplateArn } from '../../../lib/directory/authorities/private-ca-template.ts';
import { text } from './rules.ts';

const PLAIN = String.raw`[^\p{C}\p{Zl}\p{Zp}\\,+";<>]|\\[\\,+";<>]`;
const ATTRIBUTE = `(C=[A-Z]{2}|(CN|O|OU|L|ST|STREET|organizationIdentifier)=(?![ #])(${PLAIN})+)`;

/** A part of RFC 4514. The construct cannot load the full parser, and a wrong name must not wait for deployment. */
export const caSubject = text(
  'a name of at most 255 characters, made of CN, O, OU, L, ST, STREET, C and organizationIdentifier, such as ' +
    'CN=Example Signing CA,O=Example\\, Inc.,C=NL',
  new RegExp(`^(?=.{1,255}$)${ATTRIBUTE}(, ?${ATTRIBUTE})*$`, 'u'),
);

/** A changed construct id here would replace the CA by one that nobody trusts. */
export function createBuiltInCa(scope: Construct, { subject }: { subject: string }): BuiltInCaSettings {
  return {
    subject,
    keyArn: createSigningKey(
      scope,
      'CaKey',
      'kms-csc built-in CA. Without it no certificate can be issued or revoked.',
    ),
    unitKeyArn: createSigningKey(scope, 'TimestampingKey', 'kms-csc time-stamping unit'),
  };
}

/** A key of the service's own. Answers its ARN. */
export function createSigningKey(scope: Construct, id: string, description: string): string {
  const key = new Key(scope, id, {
    description,
    keySpec: KeySpec.ECC_NIST_P256,
    keyUsage: KeyUsage.SIGN_VERIFY,
    // It can sign before the deployment that makes it has ended, and a rollback would not take back what it signed.
    removalPolicy: RemovalPolicy.RETAIN,
  });
  // A key without this tag could be adopted by another deployment in the account, and this value is no deployment's.
  Tags.of(key).add(DEPLOYMENT_TAG, 'none');
  return key.keyArn;
}

/**
 * For a function that may use credentials' keys. These are matched by tag or by a wildcard, so the CA's key and the
 * unit's are denied by name. Enrolment certifies, and it may read the unit's public key but not sign with it.
 */
export function builtInCaStatements(ca: BuiltInCaSettings | undefined, certifies: boolean): PolicyStatement[] {
  if (!ca) return [];
  const both = [ca.keyArn, ca.unitKeyArn];
  if (!certifies) return [new PolicyStatement({ effect: Effect.DENY, actions: ['kms:*'], resources: both })];
  const digestOnly = { StringEquals: { 'kms:MessageType': 'DIGEST' } };
  return [
    new PolicyStatement({ actions: ['kms:Sign'], resources: [ca.keyArn], conditions: digestOnly }),
    new PolicyStatement({ actions: ['kms:GetPublicKey'], resources: both }),
    new PolicyStatement({ effect: Effect.DENY, actions: ['kms:Sign'], resources: [ca.unitKeyArn] }),
  ];
}

export function privateCaStatements(arns: string[] = [], partition: string): PolicyStatement[] {
  if (arns.length === 0) return [];
  const onlyEndEntities = { 'acm-pca:TemplateArn': privateCaTemplateArn(partition) };
  const others = ['DescribeCertificateAuthority', 'GetCertificate', 'RevokeCertificate'];
  return [
    new PolicyStatement({
      actions: ['acm-pca:IssueCertificate'],
      resources: arns,
      conditions: { StringEquals: onlyEndEntities },
    }),
    new PolicyStatement({ actions: others.map((action) => `acm-pca:${action}`), resources: arns }),
  ];
}
