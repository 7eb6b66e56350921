import type { Stack } from 'aws-cdk-lib';
import { PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { FunctionName } from '../../../functions/routes.ts';
import type { Settings } from '../../../lib/aws/runtime/settings.ts';

/** Authorization tells an owner of a lock. Enrolment sends invitations, and tells of changes. */
const senders: FunctionName[] = ['authorization', 'enrolment'];

export function messageStatements(name: FunctionName, { mail, sms }: Settings, stack: Stack): PolicyStatement[] {
  const statements: PolicyStatement[] = [];
  if (!senders.includes(name)) return statements;
  if (mail) {
    // The verified identity may be the address, its domain or a parent of that. While an account is in SES's sandbox,
    // the recipient's identity is checked too. So the condition limits the sender, and the resource does not.
    const resources = ['identity', 'configuration-set'].map((resource) =>
      stack.formatArn({ service: 'ses', resource, resourceName: '*' }),
    );
    const conditions = { StringEquals: { 'ses:FromAddress': mail.from } };
    statements.push(new PolicyStatement({ actions: ['ses:SendEmail'], resources, conditions }));
  }
  // A phone number has no ARN. Leaving out all that has one keeps the role away from topics.
  if (sms) statements.push(new PolicyStatement({ actions: ['sns:Publish'], notResources: ['arn:*:sns:*:*:*'] }));
  return statements;
}
