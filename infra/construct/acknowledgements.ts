import { Validations } from 'aws-cdk-lib';
import type { RestApi } from 'aws-cdk-lib/aws-apigateway';
import type { IConstruct } from 'constructs';
import type { Functions } from './functions/functions.ts';

/** Why the findings of cdk-nag's AwsSolutions pack do not apply, for tenants who run it on their own app too. */
export function acknowledgeFindings(api: RestApi, functions: Functions & { waking: Functions['enrolment'] }): void {
  const ownTokens =
    'The service is its own OAuth 2.0 server. Each function checks tokens, in the words of its dialect.';
  acknowledge(api, {
    APIG2: 'Each function validates its input, because the protocols prescribe the errors.',
    APIG3: 'A web ACL has a monthly fee and rules that only the tenant can choose. webAclArn attaches one.',
    APIG4: ownTokens,
    APIG6: 'Execution logs would hold URLs, and so tokens. Access logs and function logs cover every request.',
    COG4: ownTokens,
    IAM4: "API Gateway checks the account's logging role for the rights of this managed policy.",
  });
  for (const each of Object.values(functions)) {
    acknowledge(each, { L1: 'Node 24 is the runtime that the bundles are tested on.' });
  }
  for (const { role } of [functions.signing, functions.documents, functions.enrolment, functions.waking]) {
    if (role) acknowledge(role, { IAM5: 'Keys are made after deployment, so they are matched by tag and not by ARN.' });
  }
  const { role } = functions.audit;
  if (role) acknowledge(role, { IAM5: "It reads and writes every file of the audit archive's bucket." });
}

function acknowledge(scope: IConstruct, reasons: Record<string, string>): void {
  const rules = Object.entries(reasons).map(([rule, reason]) => ({ id: `AwsSolutions-${rule}`, reason }));
  Validations.of(scope).acknowledge(...rules);
}
