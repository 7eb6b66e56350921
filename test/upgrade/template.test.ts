import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { describe, expect, test } from 'vitest';
import { resourceMatcher } from '../../functions/http/match-resource.ts';
import { everyProp, useSynthesis } from '../infra/synthesis.ts';
import { checkOutRelease } from './release.ts';

const released = await import(join(await checkOutRelease(), 'test/infra/synthesis.ts'));
const [before, after] = [released.useSynthesis(), useSynthesis()];

const addedProps = Object.fromEntries(Object.entries(everyProp).filter(([name]) => !(name in released.everyProp)));

/**
 * What holds data or is part of the URL, with the properties that must stay. CloudFormation answers a change of one by
 * replacing the resource, or by failing.
 */
const lasting = {
  'AWS::DynamoDB::Table': ['TableName', 'KeySchema', 'LocalSecondaryIndexes', 'TimeToLiveSpecification'],
  'AWS::KMS::Key': ['KeySpec', 'KeyUsage', 'MultiRegion', 'Origin'],
  'AWS::ApiGateway::RestApi': [],
  'AWS::ApiGateway::Stage': ['RestApiId', 'StageName'],
  'AWS::ApiGateway::DomainName': ['DomainName'],
  'AWS::Logs::LogGroup': ['LogGroupName'],
};

const byName = (list = [], name: string) => new Map(list.map((entry) => [entry[name], entry]));

function functionsByPathIn({ Resources }) {
  const pathOf = ({ Ref }) =>
    Ref ? `${pathOf(Resources[Ref].Properties.ParentId)}/${Resources[Ref].Properties.PathPart}` : '';
  const methods = Object.values(Resources).filter(({ Type }) => Type === 'AWS::ApiGateway::Method');
  return new Map(methods.map(({ Properties }) => [pathOf(Properties.ResourceId) || '/', Properties.Integration.Uri]));
}

describe.each([
  ['with the default props', {}, {}],
  ['while the props that the release lacked are turned on', {}, addedProps],
  ['with every prop', released.everyProp, { ...released.everyProp, ...addedProps }],
])('an update %s', (_, propsBefore, propsAfter) => {
  const [old, next] = [before.synthesize(propsBefore).json, after.synthesize(propsAfter).json];
  const idsOf = (type: string) => Object.keys(old.Resources).filter((id) => old.Resources[id].Type === type);
  const tables = idsOf('AWS::DynamoDB::Table').map((id) => [
    id,
    ...[old, next].map(({ Resources }) => Resources[id]?.Properties),
  ]);

  test('replaces no table, key, API or log', () => {
    expect(
      ['AWS::DynamoDB::Table', 'AWS::KMS::Key', 'AWS::ApiGateway::RestApi'].map((type) => idsOf(type).length),
    ).toEqual([4, 1, 1]);
    for (const [type, properties] of Object.entries(lasting)) {
      const identity = (resource) => [resource?.Type, ...properties.map((name) => resource?.Properties[name])];
      for (const id of idsOf(type)) {
        expect(identity(next.Resources[id]), id).toEqual(identity(old.Resources[id]));
        // An update that is rolled back must not take the data with it either.
        if (old.Resources[id].DeletionPolicy === 'Retain')
          expect(next.Resources[id].DeletionPolicy, id).toMatch(/^Retain/);
      }
    }
  });

  test('adds or removes at most one index of a table, and alters none', () => {
    for (const [id, ...versions] of tables) {
      const [was, is] = versions.map((table) => byName(table.GlobalSecondaryIndexes, 'IndexName'));
      const changed = [...new Set([...was.keys(), ...is.keys()])].filter(
        (name) => !isDeepStrictEqual(was.get(name), is.get(name)),
      );
      expect(changed.length, `${id}: ${changed}`).toBeLessThanOrEqual(1);
      expect(
        changed.filter((name) => was.has(name) && is.has(name)),
        id,
      ).toEqual([]);

      const [oldTypes, newTypes] = versions.map((table) => byName(table.AttributeDefinitions, 'AttributeName'));
      for (const [name, definition] of oldTypes) expect(newTypes.get(name) ?? definition, id).toEqual(definition);
    }
  });

  test('sends every path of the API to the same function, and keeps every output', () => {
    const [was, is] = [functionsByPathIn(old), functionsByPathIn(next)];
    const match = resourceMatcher([...is.keys()]);
    expect(was.size).toBeGreaterThan(50);
    for (const [path, uri] of was) expect(is.get(match(path.replace(/\{\w+\+?\}/g, 'x')).resource), path).toEqual(uri);
    expect(next.Outputs).toMatchObject(old.Outputs);
  });

  // CloudFormation makes new resources before it removes old ones, so both must be able to exist together.
  test('adds no path segment that API Gateway would refuse beside an old one', () => {
    const segments = Object.values({ ...old.Resources, ...next.Resources })
      .filter(({ Type }) => Type === 'AWS::ApiGateway::Resource')
      .map(({ Properties }) => JSON.stringify([Properties.ParentId, Properties.PathPart.replace(/^\{.*/, 'variable')]));
    expect(segments).toEqual([...new Set(segments)]);
  });
});
