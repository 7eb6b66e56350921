import * as z from 'zod';
import { examples } from './examples.ts';
import { namedParts } from './schema-names.ts';
import { standardValues } from './standard-values.ts';

export type Schema = z.core.JSONSchema.JSONSchema;

const referenceTo = (name: string): Schema => ({ $ref: `#/components/schemas/${name}` });

export function jsonSchema(schema: z.core.$ZodType, io: 'input' | 'output'): Schema {
  const { $schema: _dialect, ...rest } = z.toJSONSchema(schema, { io, unrepresentable: 'any' });
  return io === 'input' ? withStandardValues(rest) : rest;
}

/** Collects the bodies of requests and answers under their names. */
export class Components {
  readonly #bodies: Record<string, Schema> = {};

  add(name: string, schema: Schema): Schema {
    const earlier = this.#bodies[name];
    if (earlier && shapeOf(earlier) !== shapeOf(schema)) throw new Error(`Two schemas are named ${name}`);
    this.#bodies[name] = schema;
    return referenceTo(name);
  }

  /** The schemas, each referring to the others by name, and a function that does the same to any further schema. */
  finish() {
    const parts = Object.entries(namedParts)
      // The TRIDENT dialect leaves some methods out.
      .filter(([, place]) => place.split('.', 1).some((body) => body in this.#bodies))
      .map(([name, place]) => [name, bare(this.#find(place))] as const);
    const named = [...Object.entries(this.#bodies), ...parts];
    const namesByShape = new Map(named.map(([name, schema]) => [shapeOf(schema), name]));
    const refer = (schema: Schema): Schema => {
      const name = namesByShape.get(shapeOf(schema));
      if (!name) return mapChildren(schema, refer);
      return { ...referenceTo(name), description: schema.description, default: schema.default };
    };
    const schemas = named
      .sort(([one], [other]) => one.localeCompare(other))
      .map(([name, schema]) => [name, { ...mapChildren(schema, refer), examples: examples[name] }]);
    return { schemas: Object.fromEntries(schemas), refer };
  }

  #find(place: string): Schema {
    const [body = '', ...steps] = place.split('.');
    const found = steps.reduce(childOf, this.#bodies[body]);
    if (!found) throw new Error(`No schema stands at ${place}`);
    return found;
  }
}

function childOf(schema: Schema | undefined, step: string): Schema | undefined {
  const child = step === '*' ? schema?.items : (schema?.anyOf?.[Number(step)] ?? schema?.properties?.[step]);
  return child as Schema | undefined;
}

/** Without what belongs to one use of the schema. */
function bare({ description: _description, default: _default, ...rest }: Schema): Schema {
  return rest;
}

const shapeOf = (schema: Schema) => JSON.stringify(Object.entries(bare(schema)).sort());

function mapChildren(schema: Schema, change: (child: Schema, member?: string) => Schema): Schema {
  const { properties, items, anyOf } = schema;
  const members = Object.entries(properties ?? {}).map(([name, child]) => [name, change(child as Schema, name)]);
  return {
    ...schema,
    ...(properties && { properties: Object.fromEntries(members) }),
    ...(items && { items: change(items as Schema) }),
    ...(anyOf && { anyOf: anyOf.map((choice) => change(choice)) }),
  };
}

function withStandardValues(schema: Schema, member = ''): Schema {
  const values = standardValues[member];
  if (!values) return mapChildren(schema, withStandardValues);
  return { type: 'string', enum: values, ...(schema.description && { description: schema.description }) };
}
