import { type Command, InvalidArgumentError, Option } from 'commander';
import { EMAIL_ADDRESS, PHONE_NUMBER } from '../../../lib/basics/addresses.ts';
import { repeated, wholeNumber } from '../../input/options.ts';
import type { LiveOptions } from '../../live/trial/trial.ts';
import { adminClientOf } from '../../service/admin-api.ts';
import type { Connection } from '../../service/connection.ts';
import { misuse } from '../../terminal/failure.ts';

const GROUP = 'With --live:';
/** The five minutes that a new key's tag may take, and a margin. */
const WAIT_SECONDS = 360;

function matching(pattern: RegExp, wanted: string) {
  return (text: string): string => {
    if (pattern.test(text)) return text;
    throw new InvalidArgumentError(`Use ${wanted}.`);
  };
}

export function addLiveOptions(target: Command): void {
  target.option('--live', 'try every function with a throw-away user and key, and then remove them');
  const options = [
    new Option('--email <address>', 'send trial mail to this address of yours').argParser(
      matching(EMAIL_ADDRESS, 'one address, such as you@example.com'),
    ),
    new Option('--phone <number>', 'send trial SMS to this number of yours').argParser(
      matching(PHONE_NUMBER, 'a plus and digits, such as +31612345678'),
    ),
    new Option('--authority <id>', 'have this outside CA issue and revoke a certificate (repeatable)').argParser(
      repeated,
    ),
    new Option('--adopt <arn>', 'adopt this KMS key for the run, and sign random bytes with it'),
    new Option('--wait <seconds>', 'how long a new key or a certificate may take')
      .argParser(wholeNumber(0, 3600))
      .default(WAIT_SECONDS),
  ];
  for (const option of options) target.addOption(option.helpGroup(GROUP));
}

export function refuseLiveOptions(target: Command): void {
  const given = target.options.find(
    (option) => option.helpGroupHeading === GROUP && target.getOptionValueSource(option.attributeName()) === 'cli',
  );
  if (given) throw misuse(`${given.long} needs --live.`);
}

export async function examineLive(connection: Connection, options: LiveOptions) {
  // Loaded only now, so that other commands do not wait for the passkey library.
  const [{ runLive }, { Trial }] = await Promise.all([
    import('../../live/run.ts'),
    import('../../live/trial/trial.ts'),
  ]);
  return runLive(new Trial(connection.baseUrl, await adminClientOf(connection), options));
}
