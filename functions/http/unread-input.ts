import type * as z from 'zod/mini';
import { invalidParameter } from '../../lib/basics/errors.ts';
import { limits } from '../../lib/basics/limits.ts';
import { isObject, readJsonBody } from './body.ts';
import type { Exchange } from './endpoint.ts';
import type { Input } from './input.ts';

/** An empty one of these selects nothing other than was meant. A paging loop starts with an empty `pageToken`. */
const MAY_BE_EMPTY = ['pageToken', 'maxResults', 'format'];
/** Some HTTP libraries add this to get past caches. */
const CACHE_BUSTER = '_';
/** RFC 7517 says that members of a key which are not understood are to be ignored. */
const OPEN_MEMBERS = ['jwks'];
const MOST_NAMED = 10;

const quoted = (names: string[]) =>
  names
    .slice(0, MOST_NAMED)
    .map((name) => JSON.stringify(name.slice(0, limits.identifierLength)))
    .join(', ');

/**
 * Nothing that an admin sends is dropped in silence. Where dropping it would list or delete more than was meant, the
 * request is refused. Elsewhere it draws a warning, because a program may have been sending it all along.
 */
export function checkUnreadInput({ source, schema, optional }: Input<unknown>, { context, request, route }: Exchange) {
  const query = request.query();
  const known = source === 'query' ? Object.keys(shapeOf(schema) ?? {}) : [];
  const unknown = [...new Set(query.keys())].filter((name) => !known.includes(name));
  if (source === 'query' || route.method === 'DELETE') {
    const [name] = unknown.filter((each) => each !== CACHE_BUSTER);
    const cause = `there is no such parameter. This request takes ${known.join(', ') || 'none'}`;
    if (name !== undefined) throw invalidParameter(name.slice(0, limits.identifierLength), cause);
    const empty = known.find((each) => !MAY_BE_EMPTY.includes(each) && query.getAll(each).includes(''));
    if (empty) throw invalidParameter(empty, 'it is empty. Leave it out to get everything');
  }
  if (unknown.length > 0) context.warnings.add(`These query parameters were ignored: ${quoted(unknown)}.`);

  if (source === 'json') {
    const members = unknownMembers(schema, readJsonBody(request, { optional }));
    if (members.length > 0) context.warnings.add(`These members are unknown, and were ignored: ${quoted(members)}.`);
  } else if (source !== 'file' && !/^\s*(\{\s*\}|null)?\s*$/.test(request.body().toString())) {
    context.warnings.add('This request takes no body, so the body was ignored.');
  }
}

/** The schema inside whatever makes it optional, gives it a default or converts its value. */
function core(schema: z.core.$ZodType | undefined): z.core.$ZodTypes['_zod']['def'] | undefined {
  const def = (schema as z.core.$ZodTypes | undefined)?._zod.def;
  if (def?.type === 'pipe') return core(def.in._zod.def.type === 'transform' ? def.out : def.in);
  return def && 'innerType' in def ? core(def.innerType) : def;
}

function shapeOf(schema: z.core.$ZodType | undefined) {
  const def = core(schema);
  return def?.type === 'object' ? def.shape : undefined;
}

function unknownMembers(schema: z.core.$ZodType | undefined, value: unknown, path = ''): string[] {
  const def = core(schema);
  if (def?.type === 'array' && Array.isArray(value)) {
    return value.flatMap((entry, place) => unknownMembers(def.element, entry, `${path}[${place}]`));
  }
  if (def?.type !== 'object' || !isObject(value)) return [];
  return Object.entries(value).flatMap(([name, member]) => {
    const place = path ? `${path}.${name}` : name;
    if (!Object.hasOwn(def.shape, name)) return def.catchall ? [] : [place];
    return OPEN_MEMBERS.includes(name) ? [] : unknownMembers(def.shape[name], member, place);
  });
}
