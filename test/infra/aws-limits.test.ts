import { statSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { largestProps, longestNames } from './largest.ts';
import { faultsIn } from './policy-reference.ts';
import { useSynthesis } from './synthesis.ts';

const { synthesize } = useSynthesis();
const sizeOf = (value: unknown) => Buffer.byteLength(JSON.stringify(value));

function statementsIn(part): object[] {
  if (typeof part !== 'object' || part === null) return [];
  return part.Statement ?? Object.values(part).flatMap(statementsIn);
}

describe.each(Object.keys(largestProps))('the largest stack, with %s,', (variant) => {
  const template = synthesize(largestProps[variant]);
  const resources = template.resolve(template.json.Resources, longestNames(template.json));
  const all = (type: string) =>
    Object.entries(resources).flatMap(([id, { Type, Properties }]) =>
      Type === `AWS::${type}` ? { id, ...Properties } : [],
    );

  it("has only actions, resources and condition keys that go together in AWS's reference", async () => {
    const permissions = all('Lambda::Permission').map(({ Action }) => ({ Action }));
    const statements = [...statementsIn(resources), ...permissions];
    expect(statements.length).toBeGreaterThan(60);
    expect([...new Set((await Promise.all(statements.map(faultsIn))).flat())]).toEqual([]);
  });

  it("fits IAM's, Lambda's and CloudFormation's limits", () => {
    const inlineOf = ({ id, Policies = [] }) => [
      ...Policies,
      ...all('IAM::Policy').filter(({ Roles }) => Roles.includes(id)),
    ];
    const permissionsOf = ({ id }) =>
      Object.values(template.json.Resources)
        .filter(
          ({ Type, Properties }) =>
            Type === 'AWS::Lambda::Permission' && JSON.stringify(Properties.FunctionName).includes(id),
        )
        .map(({ Properties }) => template.resolve(Properties, longestNames(template.json)));
    // Lambda wraps each permission in a statement, with an id of up to 100 characters.
    const wrapping = 300;
    const sum = (sizes: number[]) => sizes.reduce((total, size) => total + size, 0);
    const measures: [what: string, sizes: number[], limit: number][] = [
      [
        "a role's inline policies",
        all('IAM::Role').map((role) => sum(inlineOf(role).map((each) => sizeOf(each.PolicyDocument)))),
        10_240,
      ],
      ["a role's managed policies", all('IAM::Role').map(({ ManagedPolicyArns = [] }) => ManagedPolicyArns.length), 10],
      ["a role's trust policy", all('IAM::Role').map((role) => sizeOf(role.AssumeRolePolicyDocument)), 2048],
      ['a managed policy', all('IAM::ManagedPolicy').map((policy) => sizeOf(policy.PolicyDocument)), 6144],
      ["a key's policy", all('KMS::Key').map((key) => sizeOf(key.KeyPolicy)), 32_768],
      ["the API's policy", all('ApiGateway::RestApi').map((api) => sizeOf(api.Policy)), 8192],
      ["the API's paths", [all('ApiGateway::Resource').length + 1], 300],
      [
        "a function's policy",
        all('Lambda::Function').map((each) => sum(permissionsOf(each).map((one) => sizeOf(one) + wrapping))),
        20_480,
      ],
      ["a function's environment", all('Lambda::Function').map((each) => sizeOf(each.Environment.Variables)), 4096],
      ["the template's bytes", [statSync(template.file).size], 1_000_000],
      ["the template's resources", [Object.keys(resources).length], 500],
      ["the template's outputs", [Object.keys(template.json.Outputs).length], 200],
    ];
    for (const [what, sizes, limit] of measures) {
      expect.soft(Math.max(...sizes), what).toBeGreaterThan(0);
      expect.soft(Math.max(...sizes), what).toBeLessThanOrEqual(limit);
    }
  });
});

const key = 'arn:aws:kms:us-east-1:000000000000:key/1';
it.each([
  [{ Action: 'kms:Sing' }, 'no such action'],
  [{ Action: 'kmz:Sign' }, 'no such service'],
  [{ Action: 'kms:CreateKey', Resource: key }, 'does not act on'],
  [{ Action: 'kms:Sign', Condition: { StringEquals: { 'kms:MessageTyp': 'DIGEST' } } }, 'no such key'],
  [{ Action: 'kms:GetPublicKey', Condition: { StringEquals: { 'kms:MessageType': 'DIGEST' } } }, 'does not apply'],
  [{ Action: 'dynamodb:PutItem', Condition: { StringLike: { 'dynamodb:LeadingKeys': 'a*' } } }, 'does not suit'],
])('the comparison with the reference finds the fault in %j', async (statement, words) => {
  expect(await faultsIn(statement)).toContainEqual(expect.stringContaining(words));
});
