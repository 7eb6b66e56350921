import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { documentLimits } from '../../lib/formats/documents/model/limits.ts';
import { formatNames, formats } from '../../lib/formats/documents/model/support.ts';
import { readSignedProps } from '../../lib/formats/documents/properties/read.ts';

const page = readFileSync(new URL('../../docs/signing/formats.md', import.meta.url), 'utf8');
const rows = [...page.matchAll(/^\| (.*) \|$/gm)].map(([, row]) => row.replaceAll('`', '').split(' | '));
const rowOf = (name: string) => rows.find(([first]) => first === name);

it('the manual lists the envelopes, levels and properties that the engine has', () => {
  for (const format of formatNames) {
    const { envelopes, digestLevels, properties } = formats[format];
    expect(rowOf(format).slice(2)).toEqual([envelopes.join(', '), digestLevels.join(', ')]);
    const listed = rows.filter((row) => row[3]?.split(', ').includes(format)).map(([name]) => name);
    expect(listed.sort()).toEqual(properties.toSorted());
  }
});

it('the manual states the limits of documents', () => {
  for (const [name, limit] of Object.entries(documentLimits)) expect(rowOf(name)?.[1]).toBe(limit.toLocaleString('en'));
});

it("the manual's place and policy are read", () => {
  const [place, policy] = [...page.matchAll(/```json\n(.*)\n```/g)].map(([, json]) =>
    Buffer.from(json).toString('base64'),
  );
  const list = [
    { attribute_name: 'Location', attribute_value: place },
    { attribute_name: 'sigPId', attribute_value: policy },
  ];
  expect(readSignedProps(list)).toMatchObject({ place: { city: 'Zürich' }, policy: { hash: 'sha256' } });
});
