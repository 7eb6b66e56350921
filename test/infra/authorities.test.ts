import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { functionNames } from '../../functions/routes.ts';
import { caSubject } from '../../infra/construct/props/authorities.ts';
import { CscService } from '../../infra/index.ts';
import { parseName } from '../../lib/formats/certificates/names/parse-name.ts';
import { PRIVATE_CA_ARN } from '../authorities/stand-in-private-ca.ts';
import { applies, isAllowed } from './iam.ts';
import { arnOf, templateOf, useSynthesis } from './synthesis.ts';

const OWNER = 'aws:ResourceTag/kms-csc:deployment';
const { newStack } = useSynthesis();
let template;
let ca;

// Both deployments may adopt every key of the account. Only "Own" has authorities.
beforeAll(() => {
  const stack = newStack();
  const adoptableKeys = [arnOf('kms', 'key/*')];
  new CscService(stack, 'Own', { adoptableKeys, builtInCa: { subject: 'CN=Our CA' }, privateCaArns: [PRIVATE_CA_ARN] });
  new CscService(stack, 'Other', { adoptableKeys });
  template = templateOf(stack);
  ca = template.settings('enrolment', 'Own').builtInCa;
});

function whoMay(action: string, resource: string, context = {}, prefix = 'Own') {
  const names = { [ca.keyArn]: arnOf('kms', 'key/ca'), [ca.unitKeyArn]: arnOf('kms', 'key/unit') };
  const functions = template.all('Lambda::Function', prefix).map(({ Description }) => Description.split(' ')[1]);
  return functions.filter((name) =>
    isAllowed(template.statements(name, { prefix, names }), { action, resource, context }),
  );
}

describe("the built-in CA's keys", () => {
  const onKey = (operation: string, id: string, tag?: string, prefix?: string) =>
    whoMay(`kms:${operation}`, arnOf('kms', `key/${id}`), { 'kms:MessageType': 'DIGEST', [OWNER]: tag }, prefix);
  const signersForUsers = () => onKey('Sign', 'adopted');

  it('are made only when asked for, outlive the stack, and belong to no deployment', () => {
    expect(template.all('KMS::Key', 'Other').filter(({ KeyUsage }) => KeyUsage === 'SIGN_VERIFY')).toEqual([]);
    const keys = template.all('KMS::Key', 'Own').filter(({ id }) => [ca.keyArn, ca.unitKeyArn].includes(`${id}.Arn`));
    const lasting = {
      KeySpec: 'ECC_NIST_P256',
      DeletionPolicy: 'Retain',
      UpdateReplacePolicy: 'Retain',
      Tags: [{ Key: 'kms-csc:deployment', Value: 'none' }],
    };
    expect(keys).toMatchObject([lasting, lasting]);
  });

  it("whatever their tag, only enrolment and waking sign with the CA's, and nobody who signs for users with the unit's", () => {
    expect(signersForUsers()).toEqual(expect.arrayContaining(['signing', 'enrolment']));
    for (const tag of ['none', undefined, template.settings('enrolment', 'Own').deploymentId]) {
      expect(onKey('Sign', 'ca', tag)).toEqual(['waking', 'enrolment']);
      expect(onKey('Sign', 'unit', tag).filter((name) => name !== 'timestamping')).toEqual([]);
    }
  });

  it.each(['ca', 'unit'])('the %s key cannot be tagged or deleted, nor used by another deployment', (id) => {
    for (const operation of ['ScheduleKeyDeletion', 'TagResource']) expect(onKey(operation, id, 'none')).toEqual([]);
    for (const operation of ['Sign', 'GetPublicKey']) expect(onKey(operation, id, 'none', 'Other')).toEqual([]);
  });
});

describe('AWS Private CA', () => {
  const issuing = (name?: string, arn = PRIVATE_CA_ARN) =>
    whoMay('acm-pca:IssueCertificate', arn, { 'acm-pca:TemplateArn': name && `arn:aws:acm-pca:::template/${name}/V1` });

  it('issues for enrolment and waking alone, and only at the CAs that are listed', () => {
    expect(issuing('BlankEndEntityCertificate_APIPassthrough')).toEqual(['waking', 'enrolment']);
    expect(issuing('BlankEndEntityCertificate_APIPassthrough', `${PRIVATE_CA_ARN}0`)).toEqual([]);
    for (const operation of ['DescribeCertificateAuthority', 'GetCertificate', 'RevokeCertificate']) {
      expect(whoMay(`acm-pca:${operation}`, PRIVATE_CA_ARN)).toEqual(['waking', 'enrolment']);
      expect(whoMay(`acm-pca:${operation}`, PRIVATE_CA_ARN, {}, 'Other')).toEqual([]);
    }
  });

  it.each([
    'SubordinateCACertificate_PathLen0',
    'BlankSubordinateCACertificate_PathLen0_APIPassthrough',
    'RootCACertificate',
    'BlankEndEntityCertificate_CSRPassthrough',
    undefined,
  ])('lets no role issue with the template %s', (name) => expect(issuing(name)).toEqual([]));

  it('lets no role make or change a CA', () => {
    for (const operation of ['CreateCertificateAuthority', 'UpdateCertificateAuthority', 'PutPolicy']) {
      const access = { action: `acm-pca:${operation}`, resource: PRIVATE_CA_ARN };
      const statements = functionNames.flatMap((name) => template.statements(name, { prefix: 'Own' }));
      expect(statements.filter((statement) => applies({ ...statement, Condition: {} }, access))).toEqual([]);
    }
  });
});

describe("the CA's subject", () => {
  it.each(['', 'Example CA', '/CN=Example', 'CN=Example, Inc.', 'CN=x,C=Netherlands', 'CN=#00', 'CN=a\nb'])(
    'is refused at synth as %j',
    (subject) =>
      expect(() => new CscService(newStack(), 'Csc', { builtInCa: { subject } })).toThrow('builtInCa.subject'),
  );

  it('is one that the service can read, if it passes', () => {
    const value = fc.string({ unit: fc.constantFrom(...'aZé 李#=\\,+"', '\\,', '\\\\', '\\41'), maxLength: 4 });
    const attribute = fc.tuple(fc.constantFrom('CN', 'O', 'C', ' L'), value).map((pair) => pair.join('='));
    const subjects = fc.array(attribute, { minLength: 1, maxLength: 2 }).map((attributes) => attributes.join(','));
    const passing = fc.sample(subjects, { seed: 14, numRuns: 2000 }).filter((each) => !caSubject(each, '').length);
    expect(passing.length).toBeGreaterThan(50);
    for (const subject of passing) expect(() => parseName(subject), subject).not.toThrow();
  });
});
