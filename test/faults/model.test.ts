import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { type Instance, startInstance } from './injection/instance.ts';
import { answerWith, type Call, canSuffer, type Fault, faults, pass, rewriting } from './injection/proxy.ts';
import { openStore } from './injection/store.ts';
import { Model, type Send } from './model.ts';

const tenant = await openStore();
const { user, token } = await tenant.newSigner();

const places = fc.array(fc.nat(2), { minLength: 1, maxLength: 3 });
const often = fc.constantFrom(true, true, true, false);
const target = { approval: fc.constantFrom(0, 0, 0, 1, 2), stale: often.map((usual) => !usual) };
const command = (name: string, weight: number, fields: object) => ({
  weight,
  arbitrary: fc.record({ name: fc.constant(name), instance: fc.nat(1), ...fields }),
});
const authorize = command('authorize', 3, { places, bound: often });
const commands = fc.oneof(
  authorize,
  command('sign', 12, { ...target, places, faithful: often }),
  command('extend', 2, target),
  command('revoke', 1, target),
);
const statusChange = command('setStatus', 1, { status: fc.constantFrom('disabled', 'enabled', 'enabled') });

const trouble = fc.record({
  label: fc.constantFrom(
    'UpdateItem spend',
    'UpdateItem spend',
    'Sign',
    'PutItem audit',
    'BatchGetItem',
    'UpdateItem',
    'PutItem',
  ),
  fault: fc.constantFrom(...Object.keys(faults), 'crash', 'crash after'),
  lasts: fc.boolean(),
});

/** The commands of a step run at once, while each of the two instances has its own trouble. */
function histories(troubles: fc.Arbitrary<unknown>) {
  const step = fc.record({
    commands: fc.array(commands, { minLength: 1, maxLength: 4 }),
    statusChange: fc.oneof({ weight: 4, arbitrary: fc.constant(undefined) }, statusChange),
    troubles: fc.tuple(troubles, troubles),
  });
  return fc
    .tuple(authorize.arbitrary, fc.array(step, { minLength: 3, maxLength: 6 }))
    .map(([first, rest]) => [{ commands: [first], troubles: [] }, ...rest]);
}

/** A crash here silences the instance, calls and answers alike. crash.test.ts kills real processes. */
function troubled({ proxy, call }: Instance, trouble, usual: (call: Call) => Fault | undefined): Send {
  const { label, fault, lasts } = trouble ?? {};
  let [strikes, crashed, unreachable] = [0, false, false];
  proxy.choose = (each) => {
    if (crashed) return answerWith('ProcessGone');
    if (!trouble || !each.label.startsWith(label) || !canSuffer(each.label, fault)) return usual(each);
    if (fault.startsWith('crash')) {
      crashed = true;
      return faults[fault === 'crash' ? 'drop' : 'lost reply'];
    }
    // Lasting hangs and throttles would only add waiting: every-call.test.ts has them.
    const goesOn = lasts && fault !== 'hang' && fault !== 'throttle';
    if (strikes++ > 0 && !goesOn) return usual(each);
    unreachable ||= goesOn && each.operation === 'UpdateItem';
    return faults[fault];
  };
  return async (path, options) => {
    const answer = await call(path, options);
    expect([200, 204, 400, 503], answer.text).toContain(answer.status);
    return { answer: crashed ? undefined : answer, mayLose: crashed || (unreachable && answer.status === 503) };
  };
}

async function play(history, usual: (call: Call) => Fault | undefined = () => undefined) {
  const credential = await tenant.newCredential(user.userID, { SCAL: '1' });
  const model = new Model({ ...credential, token, adminToken: tenant.adminToken });
  for (const { commands, statusChange, troubles } of history) {
    const instances = [await startInstance(tenant.sandbox), await startInstance(tenant.sandbox)];
    const senders = instances.map((instance, place) => troubled(instance, troubles[place], usual));
    const running = [...commands, statusChange ?? []]
      .flat()
      .map((each) => model[each.name](senders[each.instance], each));
    await Promise.allSettled(running);
    for (const instance of instances) await instance.proxy.land().finally(instance.close);
    await Promise.all(running);
  }
  await model.settle(tenant);
  return model.signatures;
}

test.concurrent.each([1, 2, 3, 4])('any history keeps the approval rules (seed %i)', async (seed) => {
  let signatures = 0;
  const property = fc.asyncProperty(histories(fc.option(trouble, { freq: 4 })), async (history) => {
    signatures += await play(history);
  });
  await fc.assert(property, { seed, numRuns: 12, endOnFailure: true });
  expect(signatures).toBeGreaterThan(12);
});

const isSpend = ({ label, input }: Call) => label === 'UpdateItem spend' && input.UpdateExpression.includes(':amount');

function withoutCondition({ ConditionExpression: _removed, ...input }) {
  const used = input.UpdateExpression.match(/[#:]\w+/g);
  const stillUsed = (placeholders) =>
    Object.fromEntries(Object.entries(placeholders).filter(([name]) => used.includes(name)));
  return {
    ...input,
    ExpressionAttributeNames: stillUsed(input.ExpressionAttributeNames),
    ExpressionAttributeValues: stillUsed(input.ExpressionAttributeValues),
  };
}

/** Each spend is held up, so that the rivals of a step have all read before any writes. */
function checkRaces(spend: Fault) {
  const delayed: Fault = (interception) => sleep(30).then(() => spend(interception));
  const property = fc.asyncProperty(histories(fc.constant(undefined)), async (history) => {
    await play(history, (call) => (isSpend(call) ? delayed : undefined));
  });
  return fc.check(property, { seed: 5, numRuns: 12, endOnFailure: true });
}

test("the model catches the bug when the spend's condition is removed, and only then", async () => {
  const [intact, broken] = await Promise.all([checkRaces(pass), checkRaces(rewriting(withoutCondition))]);
  expect(intact.errorInstance).toBeNull();
  expect(String(broken.errorInstance)).toContain('signed beyond the approval');
});
