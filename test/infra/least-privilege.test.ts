import { KMS } from '@aws-sdk/client-kms';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { bundleNames } from '../../functions/lambdas/bundles.ts';
import { endpointsByFunction } from '../../functions/routes.ts';
import { bootstrap } from '../../lib/directory/clients/bootstrap.ts';
import { maintain } from '../../lib/directory/maintenance.ts';
import { useSandbox } from '../support/deployment.ts';
import { useAccount } from './account-workload.ts';
import { issueAndRevoke } from './authority-workload.ts';
import { signDocuments } from './document-workload.ts';
import { applies, isAllowed, isLike } from './iam.ts';
import { wakeAndSign } from './on-demand-workload.ts';
import { approveWithOnlineCode } from './online-code-workload.ts';
import { signAfterProviderSignIn } from './provider-workload.ts';
import { recordAccess } from './record-access.ts';
import { createAndDelete } from './self-service-workload.ts';
import { arnOf, useSynthesis } from './synthesis.ts';
import { stampTime } from './timestamp-workload.ts';
import * as workload from './workload.ts';

const tenant = useSandbox();
const { synthesize } = useSynthesis();
let recording;
let statementsOf;

beforeAll(async () => {
  const { service, kmsEndpoint } = tenant.sandbox;
  const kms = new KMS({ endpoint: kmsEndpoint });
  const adoptable = (await kms.createKey({ KeySpec: 'ECC_NIST_P256', KeyUsage: 'SIGN_VERIFY' })).KeyMetadata.Arn;

  recording = recordAccess(tenant.sandbox);
  await workload.discover(tenant);
  await workload.signWithPin(tenant);
  await approveWithOnlineCode(tenant);
  await workload.signInBrowser(tenant);
  await workload.signWithPasskey(tenant);
  await signAfterProviderSignIn(tenant);
  await useAccount(tenant);
  await workload.administer(tenant, adoptable);
  await stampTime(tenant);
  await createAndDelete(tenant);
  await signDocuments(tenant, adoptable);
  await issueAndRevoke(tenant, recording);
  await wakeAndSign(tenant, recording);
  await workload.failToEnrol(tenant, recording.loseReplies);
  await recording.as('enrolment', () => bootstrap(service, 'bootstrap', 'first-admin'));
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 3_600_000 });
  await recording.as('enrolment', () => maintain(service, 'maintenance')).finally(() => vi.useRealTimers());

  const template = synthesize({ builtInCa: { subject: 'CN=CA' }, adoptableKeys: [adoptable] });
  const planned = template.settings('enrolment');
  const actual = service.settings;
  const names = { [planned.deploymentId]: actual.deploymentId, [planned.serviceKeyArn]: actual.serviceKeyArn };
  for (const key of ['keyArn', 'unitKeyArn']) names[planned.builtInCa[key]] = actual.builtInCa[key];
  names[template.settings('documents').timestampingFunctionArn] = 'timestamping';
  names[template.settings('authorization').wakingFunctionArn] = 'waking';
  for (const [table, id] of Object.entries(planned.tables)) {
    names[`${id}.Arn`] = arnOf('dynamodb', `table/${actual.tables[table]}`);
  }
  statementsOf = (name) => template.statements(name, { names });
});

it('the workload reaches every endpoint', () => {
  expect([...recording.reached].sort()).toEqual(Object.values(endpointsByFunction).flat().sort());
});

describe.each(bundleNames)('the role of %s', (name) => {
  it('allows every call that the function makes', () => {
    const statements = statementsOf(name);
    // The search for a lost key reads this refusal as "not ours".
    const isProbe = ({ action, context }) =>
      action === 'kms:ListResourceTags' && !context['aws:ResourceTag/kms-csc:deployment'];
    const denied = recording.accesses.get(name).filter((made) => !isAllowed(statements, made) && !isProbe(made));
    expect([...new Set(denied.map((made) => JSON.stringify(made)))]).toEqual([]);
  });

  it('allows no action, resource or kind of item that the function does not use', () => {
    const allowing = statementsOf(name).filter(({ Effect, Action }) => Effect === 'Allow' && !/^logs:/.test(Action));
    expect(allowing.flatMap((statement) => unusedParts(statement, recording.accesses.get(name)))).toEqual([]);
  });
});

function unusedParts(statement, accesses) {
  const kinds = statement.Condition?.['ForAllValues:StringLike']?.['dynamodb:LeadingKeys'] ?? [];
  return [statement.Action].flat().flatMap((Action) => {
    const uses = accesses.filter((made) => applies({ ...statement, Action }, made));
    const resources = uses.map(({ resource }) => resource);
    const keys = uses.flatMap(({ context }) => context['dynamodb:LeadingKeys'] ?? []);
    const unmatched = (patterns, texts) => patterns.filter((pattern) => !texts.some((text) => isLike(pattern, text)));
    const unused = [...unmatched([statement.Resource].flat(), resources), ...unmatched(kinds, keys)];
    return unused.map((part) => `${Action} ${part}`);
  });
}
