import { beforeAll, describe, expect, it } from 'vitest';
import { bundleNames } from '../../functions/lambdas/bundles.ts';
import { CscService } from '../../infra/index.ts';
import { isAllowed } from './iam.ts';
import { arnOf, templateOf, useSynthesis } from './synthesis.ts';

const { newStack } = useSynthesis();
const builtInCa = { subject: 'CN=CA' };
const loginSecretArn = arnOf('secretsmanager', 'secret:tsa-AbCdEf');
const callers = ['authorization', 'documents'];
let template;

beforeAll(() => {
  const stack = newStack();
  new CscService(stack, 'Own', { builtInCa, adoptableKeys: [arnOf('kms', 'key/*')] });
  new CscService(stack, 'Outside', { builtInCa, timestampAuthority: { url: 'https://tsa.example', loginSecretArn } });
  template = templateOf(stack);
});

const whoMay = (prefix: string, action: string, resource: string, context = {}, names = {}) =>
  bundleNames.filter(
    (name) =>
      template.lambda(name, prefix) &&
      isAllowed(template.statements(name, { prefix, names }), { action, resource, context }),
  );

describe('the built-in unit', () => {
  it('alone may sign with its key, whatever tag that has and though every key is adoptable', () => {
    const { builtInCa: keys, deploymentId } = template.settings('timestamping', 'Own');
    const unitKey = arnOf('kms', 'key/unit');
    for (const tag of [undefined, deploymentId]) {
      const context = { 'kms:MessageType': 'DIGEST', 'aws:ResourceTag/kms-csc:deployment': tag };
      expect(whoMay('Own', 'kms:Sign', unitKey, context, { [keys.unitKeyArn]: unitKey })).toEqual(['timestamping']);
    }
  });

  it('has no route, and may be invoked only by the functions that hand out time stamps', () => {
    const { id } = template.lambda('timestamping', 'Own');
    expect(template.settings('documents', 'Own').timestampingFunctionArn).toBe(`${id}.Arn`);
    expect(whoMay('Own', 'lambda:InvokeFunction', `${id}.Arn`)).toEqual(callers);
    expect(JSON.stringify([template.all('Lambda::Permission'), template.all('ApiGateway::Method')])).not.toContain(id);
    expect(JSON.stringify(template.all('CloudWatch::Alarm', 'Own'))).toContain(id);
  });
});

describe('an outside service', () => {
  it("leaves the unit's function out, and gives its secret to those who call it", () => {
    expect(template.lambda('timestamping', 'Outside')).toBeUndefined();
    expect(whoMay('Outside', 'secretsmanager:GetSecretValue', loginSecretArn)).toEqual(callers);
    expect(whoMay('Own', 'secretsmanager:GetSecretValue', loginSecretArn)).toEqual([]);
  });

  it.each([
    [{}, 'url is missing'],
    [{ url: 'tsa.example' }, 'url must be an http or https URL'],
    [{ url: 'https://me:hunter2@tsa.example' }, /^(?!.*hunter2).*url must hold no login/],
    [{ url: 'https://tsa.example', password: 'hunter2' }, /^(?!.*hunter2).*password is unknown/],
    [{ url: 'http://tsa.example', loginSecretArn }, 'url must be https with loginSecretArn'],
    [{ url: 'https://tsa.example', loginSecretArn: 'tsa' }, 'loginSecretArn must be the ARN of a secret'],
  ])('is refused at synth when wrong (%#)', (timestampAuthority, message) => {
    expect(() => new CscService(newStack(), 'Csc', { timestampAuthority })).toThrow(message);
  });
});
