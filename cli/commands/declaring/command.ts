import { Command } from 'commander';
import { AdminApi } from '../../service/admin-api.ts';
import { type ConnectionOptions, connect, connectionOptions } from '../../service/connection.ts';
import { printJson } from '../../terminal/output.ts';

export interface CommonOptions extends ConnectionOptions {
  json?: boolean;
}

/** What the action of a command is given. */
export interface Invocation<Options> {
  options: Options & CommonOptions;
  args: string[];
  /** Prints the result as JSON if that was asked for, and else as `forPeople` does. */
  show<Result>(result: Result, forPeople: (result: Result) => void | Promise<void>): void | Promise<void>;
}

export interface AdminInvocation<Options> extends Invocation<Options> {
  api: AdminApi;
  /** The first argument. */
  id: string;
}

/** `usage` is the name and then the arguments, such as `show <id>`. */
export function command(usage: string, description: string): Command {
  const [name, ...args] = usage.split(' ');
  const created = new Command(name).description(description);
  for (const argument of args) created.argument(argument);
  return created;
}

export function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  kms-csc ${line}`).join('\n')}`;
}

/** Finishes a command that talks to the service. */
export function withService<Options>(target: Command, action: (invocation: Invocation<Options>) => Promise<void>) {
  target.option('--json', 'print the result as JSON');
  for (const option of connectionOptions()) target.addOption(option);
  return target.action(() => {
    const options = target.optsWithGlobals<Options & CommonOptions>();
    const show: Invocation<Options>['show'] = (result, forPeople) => (options.json ? printJson : forPeople)(result);
    return action({ options, args: target.args, show });
  });
}

export function withAdmin<Options>(target: Command, action: (invocation: AdminInvocation<Options>) => Promise<void>) {
  return withService<Options>(target, async (invocation) => {
    const api = await AdminApi.open(await connect(invocation.options));
    await action({ ...invocation, api, id: invocation.args[0] ?? '' });
  });
}

export function group(name: string, description: string, members: Command[]): Command {
  const created = new Command(name).description(description);
  for (const member of members) created.addCommand(member);
  return created;
}

/** Commander gives `false` for `--no-name`, and the admin API removes a member that is `null`. */
export function orRemoved<Value>(value: Value | false | undefined): Value | null | undefined {
  return value === false ? null : value;
}
