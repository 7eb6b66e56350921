import { AsnConvert } from '@peculiar/asn1-schema';
import { Name } from '@peculiar/asn1-x509';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseName } from '../../lib/formats/certificates/names/parse-name.ts';
import { checkSubjectTemplate, fillSubjectTemplate } from '../../lib/formats/certificates/names/subject-template.ts';
import { refusalOf } from './keys.ts';

const valuesOf = (subject) =>
  [...AsnConvert.parse(parseName(subject), Name)].map((set) => [...set].map(({ value }) => value.toString()));

test.each([
  ['CN={name},O=Acme', (name) => name],
  ['CN="{name}, signing",O=Acme', (name) => `${name}, signing`],
  ['CN=\\\\{name} ({userID}),O=Acme', (name) => `\\${name} (7)`],
])('in %s, any name fills its part of one value and nothing else', (template, expected) => {
  checkSubjectTemplate(template);
  const unit = fc.constantFrom(...',+="\\#;<> {}$&/é李😀aF2', ',O=Evil', '+UID=1', '\\2C', '{userID}', "$'");
  const names = fc.string({ unit, minLength: 1, maxLength: 12 }).filter((name) => name.trim() !== '');
  const fillsOneValue = fc.property(names, (name) => {
    const subject = fillSubjectTemplate(template, { name, userID: '7' });
    expect(valuesOf(subject)).toEqual([['Acme'], [expected(name.trim())]]);
  });
  fc.assert(fillsOneValue, { seed: 14, numRuns: 150 });
});

test.each([
  ['CN={nmae}', /\{nmae\} is not one of \{name\}, \{userID\}, \{email\}/],
  ['CN={name', /\{name is not one of/],
  ['{name}', /type=value is expected/],
  ['{name}=x', /type=value is expected/],
  ['CN=x,{name}', /type=value is expected/],
  ['CN=#{name}', /after #/],
  ['CN=\\{name}', /part of an escape/],
  ['CN=\\2{name}', /part of an escape/],
  ['', /it is empty/],
])('the template %j is refused', (template, message) => {
  expect(refusalOf(() => checkSubjectTemplate(template))).toMatchObject({
    field: 'subject',
    message: expect.stringMatching(message),
  });
});

test.each([
  [{ email: 'a@example.com' }, /needs the user's name/],
  [{ name: ' ', email: 'a@example.com' }, /needs the user's name/],
  [{ name: 'A\nB', email: 'a@example.com' }, /control character/],
  [{ name: 'A\u202eB', email: 'a@example.com' }, /control character/],
  [{ name: 'A', email: 'é@example.com' }, /must be ASCII/],
])('the user %j does not fit', (user, message) => {
  expect(refusalOf(() => fillSubjectTemplate('CN={name},E={email}', user))).toMatchObject({
    field: 'userID',
    message: expect.stringMatching(message),
  });
});
