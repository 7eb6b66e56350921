import { expect, it } from 'vitest';
import { functionNames } from '../../functions/routes.ts';
import { isAllowed } from './iam.ts';
import { arnOf, useSynthesis } from './synthesis.ts';

const { synthesize } = useSynthesis();
const from = 'sign@example.com';
const sending = (statements) => statements.filter(({ Action }) => /ses:|sns:/.test(String(Action)));

it('no role may send anything unless a prop says so', () => {
  const template = synthesize();
  expect(functionNames.flatMap((name) => sending(template.statements(name)))).toEqual([]);
});

it('two roles may send mail from the one address, and an SMS but nothing to a topic', () => {
  const template = synthesize({ mail: { from }, sms: true });
  const senders = functionNames.filter((name) => sending(template.statements(name)).length > 0);
  expect(senders).toEqual(['authorization', 'enrolment']);
  for (const name of senders) {
    const [mail, sms] = sending(template.statements(name));
    const mayMail = (address: string, action = 'ses:SendEmail') =>
      isAllowed([mail], {
        action,
        resource: arnOf('ses', 'identity/example.com'),
        context: { 'ses:FromAddress': address },
      });
    expect([mayMail(from), mayMail('other@example.com'), mayMail(from, 'ses:SendRawEmail')]).toEqual([
      true,
      false,
      false,
    ]);
    expect(sms).toEqual({ Effect: 'Allow', Action: 'sns:Publish', NotResource: 'arn:*:sns:*:*:*' });
    expect(template.settings(name)).toMatchObject({ mail: { from }, sms: true });
  }
});

it('refuses a sender that is not one plain address', () => {
  expect(() => synthesize({ mail: { from: `Sign <${from}>` } })).toThrow('props.mail.from must be one address');
});
