import { type Command, InvalidArgumentError, Option } from 'commander';
import { pathOf } from '../../service/admin-api.ts';
import { confirm } from '../../terminal/confirm.ts';
import { misuse } from '../../terminal/failure.ts';
import { type Columns, note, printDetails, printTable } from '../../terminal/output.ts';
import { type AdminInvocation, command, withAdmin } from './command.ts';

/** One collection of the admin API. */
export interface Collection<View> {
  noun: string;
  /** Where it is not the noun with an s. */
  plural?: string;
  path: string;
  columns: Columns<View>;
  /** What to show of one member. All of it, unless given. */
  details?(view: View): object;
  /** What deleting it does, for the question that is asked first. */
  consequence?(view: View): string;
}

export function printMembers<View>({ noun, plural = `${noun}s`, columns }: Collection<View>, items: View[]): void {
  if (items.length > 0) printTable(items, columns);
  else note(`There are no ${plural}.`);
}

export function byName<View>(nameOf: (view: View) => string) {
  const { compare } = new Intl.Collator('en', { numeric: true });
  return (one: View, other: View) => compare(nameOf(one), nameOf(other));
}

/** A state of several words may be typed with hyphens. */
export function stateOption(states: readonly string[]): Option {
  const listed = states.join(', ').replace(/(?<!,) /g, '-');
  return new Option('--state <state>', `only those in this state: ${listed}`).argParser((text) => {
    const state = text.toLowerCase().replace(/[-_]/g, ' ');
    if (!states.includes(state)) throw new InvalidArgumentError(`Use one of ${listed}.`);
    return state;
  });
}

export function printMember<View extends object>({ details }: Collection<View>, view: View): void {
  printDetails(details?.(view) ?? view);
}

export function changeMember<View>({ path }: Collection<View>, { api, id }: AdminInvocation<unknown>, json: object) {
  if (Object.values(json).every((value) => value === undefined)) throw misuse('Nothing to change. See --help.');
  return api.call<View>('PATCH', pathOf(path, id), { json });
}

/** The commands that are the same for every collection. */
export function collectionCommands<View extends object>(collection: Collection<View>) {
  const { noun, plural = `${noun}s`, path } = collection;
  const change = (verb: string, description: string, json: object, done: string): Command =>
    withAdmin(command(`${verb} <id>`, description), async (invocation) => {
      const view = await changeMember(collection, invocation, json);
      invocation.show(view, () => note(`${done} the ${noun} ${invocation.id}.`));
    });

  const remove = command('delete <id>', `Delete a ${noun}`).option('-y, --yes', 'do not ask first');
  return {
    change,
    list: withAdmin(command('list', `List the ${plural}`), async ({ api, show }) =>
      show(await api.list<View>(path), (items) => printMembers(collection, items)),
    ),
    show: withAdmin(command('show <id>', `Show a ${noun}`), async ({ api, id, show }) =>
      show(await api.call<View>('GET', pathOf(path, id)), (view) => printMember(collection, view)),
    ),
    disable: change('disable', `Stop a ${noun}, from the next request on`, { status: 'disabled' }, 'Disabled'),
    enable: change('enable', `Let a disabled ${noun} work again`, { status: 'enabled' }, 'Enabled'),
    remove: withAdmin<{ yes?: boolean }>(remove, async ({ api, id, options, show }) => {
      const view = await api.call<View>('GET', pathOf(path, id));
      if (!options.yes) await confirm(`Delete the ${noun} ${id}? ${collection.consequence?.(view) ?? ''}`);
      await api.call('DELETE', pathOf(path, id));
      show({ deleted: id }, () => note(`Deleted the ${noun} ${id}.`));
    }),
  };
}
