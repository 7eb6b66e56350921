import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { bundleNames } from '../../functions/lambdas/bundles.ts';
import { CscService } from '../../infra/index.ts';
import { TIMESTAMP_CERTIFICATES_FILE } from '../../lib/aws/runtime/settings.ts';
import { certify } from '../support/pki/certificates.ts';
import { isAllowed } from './iam.ts';
import { arnOf, templateOf, useSynthesis } from './synthesis.ts';

const { directory, newStack, synthesize } = useSynthesis();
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

describe('timestampAuthority.certificates', () => {
  const roots = Array.from({ length: 10 }, (_, place) => certify(`Root ${place}`, undefined));
  const withAuthority = (more) => synthesize({ timestampAuthority: { url: 'https://tsa.example', ...more } });

  it('lie beside the bundles that stamp, since the environment has no room', () => {
    const file = join(directory, 'root.der');
    writeFileSync(file, roots[0].der);
    const rest = roots.slice(1).map(({ pem }) => pem);
    const staged = withAuthority({ certificates: [file, rest.join('')], policy: '1.2.3', hash: 'sha256' });
    for (const name of callers) {
      const asset = join(dirname(staged.file), `asset.${staged.lambda(name).Code.S3Key.replace('.zip', '')}`);
      const certificates = JSON.parse(readFileSync(join(asset, TIMESTAMP_CERTIFICATES_FILE), 'utf8'));
      expect(certificates).toEqual(roots.map(({ der }) => der.toString('base64')));
      const settings = { url: 'https://tsa.example', policy: '1.2.3', hash: 'sha256' };
      expect(staged.settings(name).timestampAuthority).toEqual(settings);
    }
    expect(staged.settings('discovery').timestampAuthority.hash).toBe('sha256');
  });

  it('are checked, as the policy and the hash are', () => {
    expect(() => withAuthority({ certificates: 'absent.pem', policy: 'mine', hash: 'sha1' })).toThrow(
      /certificates must be certificates in PEM.*policy must be an OID.*hash must be one of/s,
    );
  });
});
