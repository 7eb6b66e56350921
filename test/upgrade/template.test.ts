import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { describe, expect, test } from 'vitest';
import { resourceMatcher } from '../../functions/http/match-resource.ts';
import { everyProp, useSynthesis } from '../infra/synthesis.ts';
import { checkOutRelease, versions } from './release.ts';

const after = useSynthesis();
const updates = [];
for (const version of versions) {
  const released = await import(join(await checkOutRelease(version), 'test/infra/synthesis.ts'));
  const before = released.useSynthesis();
  const added = Object.fromEntries(Object.entries(everyProp).filter(([name]) => !(name in released.everyProp)));
  updates.push(
    [version, 'with the default props', before, {}, {}],
    [version, 'while the props that it lacked are turned on', before, {}, added],
    [version, 'with every prop', before, released.everyProp, { ...released.everyProp, ...added }],
  );
}

/**
 * What holds data or is part of the URL, with the properties that must stay. CloudFormation answers a change of one by
 * replacing the resource, or by failing.
 */
const lasting = {
  'AWS::DynamoDB::Table': ['TableName', 'KeySchema', 'LocalSecondaryIndexes', 'TimeToLiveSpecification'],
  'AWS::KMS::Key': ['KeySpec', 'KeyUsage', 'MultiRegion', 'Origin'],
  'AWS::S3::Bucket': ['BucketName', 'ObjectLockEnabled'],
  'AWS::S3::BucketPolicy': ['Bucket'],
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

describe.each(updates)('an update from %s %s', (_version, _props, before, propsBefore, propsAfter) => {
  const [old, next] = [before.synthesize(propsBefore).json, after.synthesize(propsAfter).json];
  const idsOf = (type: string) => Object.keys(old.Resources).filter((id) => old.Resources[id].Type === type);
  const tables = idsOf('AWS::DynamoDB::Table').map((id) => [
    id,
    ...[old, next].map(({ Resources }) => Resources[id]?.Properties),
  ]);

  test('replaces no table, key, bucket, API or log', () => {
    expect([tables.length, idsOf('AWS::ApiGateway::RestApi').length, idsOf('AWS::KMS::Key').length > 0]).toEqual([
      4,
      1,
      true,
    ]);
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
