import * as z from 'zod';
import type { Context } from '../../lib/aws/runtime/context.ts';
import { listDirectory } from '../../lib/aws/store/query.ts';
import type { ActorContext } from '../../lib/directory/editing/actor.ts';
import { deleteMember, type Member, readMember } from '../../lib/directory/editing/members.ts';
import { adminToken } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { noInput, queryString } from '../http/input.ts';
import { pageFields } from './fields.ts';
import { warningsField } from './warnings.ts';

export function pageOf<View>(view: z.ZodType<View>) {
  const item: z.ZodType<View> =
    view instanceof z.ZodObject ? (view.extend({ warnings: warningsField }) as never) : view;
  return z.object({ items: z.array(item), nextPageToken: z.string().optional() });
}

interface Collection<Item, View> {
  kind: Member<Item>['kind'];
  member(id: string): Member<Item>;
  view: z.ZodType<View>;
  /** Keeps only the members that the view names, so that a secret cannot slip through. */
  describe(item: Item, context: Context): View | Promise<View>;
  /** Where deleting takes more than removing the item. */
  remove?(context: ActorContext, id: string): Promise<void>;
}

/** The endpoints that are the same for every collection but the credentials. */
export function collectionEndpoints<Item, View>({ kind, member, view, describe, remove }: Collection<Item, View>) {
  remove ??= (context, id) => deleteMember(context, member(id));
  return {
    list: endpoint({
      summary: `List the ${kind.replace(/y$/, 'ie')}s`,
      auth: adminToken,
      input: queryString(z.object(pageFields)),
      output: pageOf(view),
      async handle({ context, input }) {
        const { items, nextPageToken } = await listDirectory<Item>(context, 'byCollection', kind, input);
        return { items: await Promise.all(items.map((item) => describe(item, context))), nextPageToken };
      },
    }),
    show: endpoint({
      summary: `Show one ${kind}`,
      auth: adminToken,
      input: noInput,
      output: view,
      handle: async ({ context, request }) =>
        describe(await readMember(context, member(request.pathParameter('id'))), context),
    }),
    remove: endpoint({
      summary: `Delete one ${kind}`,
      status: 204,
      auth: adminToken,
      input: noInput,
      handle: ({ who, request }) => remove(who, request.pathParameter('id')),
    }),
  };
}
