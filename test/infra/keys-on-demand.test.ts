import { expect, it } from 'vitest';
import { bundleNames } from '../../functions/lambdas/bundles.ts';
import { isAllowed } from './iam.ts';
import { arnOf, useSynthesis } from './synthesis.ts';

const { synthesize } = useSynthesis();
const template = synthesize({ builtInCa: { subject: 'CN=CA' } });
const { deploymentId, builtInCa } = template.settings('enrolment');
const statementsOf = (name) => template.statements(name);

const tags = (...names: string[]) => ({
  'aws:ResourceTag/kms-csc:deployment': deploymentId,
  ...Object.fromEntries(names.map((name) => [`aws:ResourceTag/kms-csc:${name}`, 'an-id'])),
});
const may = (name, action: string, context: object, resource = arnOf('kms', 'key/1')) =>
  isAllowed(statementsOf(name), { action, resource, context: { 'kms:MessageType': 'DIGEST', ...context } });

it('authorization may invoke the waking function, and has no way to the directory, to signing or to bootstrap', () => {
  const { wakingFunctionArn, timestampingFunctionArn } = template.settings('authorization');
  const allowed = (pattern: RegExp) =>
    statementsOf('authorization').filter(({ Action }) => [Action].flat().some((each) => pattern.test(each)));
  expect(
    allowed(/^lambda:/)
      .flatMap(({ Resource }) => Resource)
      .sort(),
  ).toEqual([timestampingFunctionArn, wakingFunctionArn].sort());
  expect(wakingFunctionArn).toMatch(/Waking/);
  expect(allowed(/^kms:/).flatMap(({ Action }) => Action)).toEqual(['kms:GenerateMac']);
  expect(JSON.stringify(allowed(/^dynamodb:(Put|Update|Delete)/))).not.toMatch(/Directory/);
});

it('no other function may invoke it, and it can make no client, user or profile', () => {
  const { wakingFunctionArn } = template.settings('authorization');
  expect(bundleNames.filter((name) => may(name, 'lambda:InvokeFunction', {}, wakingFunctionArn))).toEqual([
    'authorization',
  ]);
  const writes = statementsOf('waking').filter(({ Action }) => /^dynamodb:(Put|Update|Delete)/.test(Action));
  expect(writes).not.toEqual([]);
  expect(JSON.stringify(writes)).not.toMatch(/(client|user|profile|authority)#/);
});

it('the waking function signs only with keys on demand and the CA, and deletes none', () => {
  expect(
    [tags('on-demand'), tags('credential'), tags('credential', 'on-demand')].map((key) =>
      may('waking', 'kms:Sign', key),
    ),
  ).toEqual([true, false, false]);
  expect([builtInCa.keyArn, builtInCa.unitKeyArn].map((key) => may('waking', 'kms:Sign', {}, key))).toEqual([
    true,
    false,
  ]);
  expect(may('waking', 'kms:ScheduleKeyDeletion', tags('on-demand'))).toBe(false);
});

it('the shortest deletion window is for keys on demand alone, and tagging a lasting key does not gain it', () => {
  const inAWeek = (key) =>
    may('enrolment', 'kms:ScheduleKeyDeletion', { ...key, 'kms:ScheduleKeyDeletionPendingWindowInDays': 7 });
  const foreign = { ...tags('on-demand'), 'aws:ResourceTag/kms-csc:deployment': 'another' };
  expect(
    [tags('on-demand'), tags('credential'), tags('credential', 'on-demand'), tags(), foreign].map(inAWeek),
  ).toEqual([true, false, false, false, false]);
  expect(bundleNames.filter((name) => may(name, 'kms:UntagResource', tags('credential')))).toEqual([]);
});

it('an alarm rings when the spare keys run out, and one when the CRL grows large', () => {
  const watched = template.all('CloudWatch::Alarm').map(({ MetricName }) => MetricName);
  expect(watched).toEqual(expect.arrayContaining(['SpareKeysExhausted', 'CrlSize']));
});
