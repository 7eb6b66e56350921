import { setTimeout as sleep } from 'node:timers/promises';
import type { ProfileView } from '../../functions/admin/profiles.ts';
import type { UserView } from '../../functions/admin/users.ts';
import { isRefusal } from '../../lib/basics/errors.ts';
import { lookAlikeForm } from '../../lib/basics/spellings.ts';
import { fillSubjectTemplate } from '../../lib/formats/certificates/names/subject-template.ts';
import { pathOf } from '../service/admin-api.ts';
import { misuse } from '../terminal/failure.ts';
import { showProgress } from '../terminal/progress.ts';
import { type ImportOptions, importPerson, type RowReport } from './import-person.ts';
import { type Person, refuseRows } from './people.ts';

/** KMS makes five keys a second. Each lane rests for a second after a key, so no second ever has more than five. */
const LANES = 5;
const TRIES = 4;
/** So many failures in a row are not about the rows, and each may have cost a key. */
const MOST_FAILURES = 5;

interface Run extends ImportOptions {
  /** Ends the import once the rows that are under way are done. */
  stop?: AbortSignal;
  restMilliseconds?: number;
}

export async function importPeople(run: Run, people: Person[]): Promise<RowReport[]> {
  await checkBeforehand(run, people);
  const { stop, restMilliseconds = 1000 } = run;
  const work = people.map((person) => {
    const row: RowReport = { line: person.line, userID: person.fields.userID };
    return { person, row };
  });
  const queue = work.values();
  let [done, failures] = [0, 0];

  async function lane(): Promise<void> {
    let rest: Promise<unknown> | undefined;
    const paced = async <Result>(makeKey: () => Promise<Result>) => {
      await rest;
      return makeKey().finally(() => {
        rest = sleep(restMilliseconds);
      });
    };
    for (const { person, row } of queue) {
      if (stop?.aborted || failures >= MOST_FAILURES) {
        row.error = 'Not tried, because the import stopped.';
        continue;
      }
      try {
        await withRetries(() => importPerson(run, person, row, paced));
        failures = 0;
      } catch (error) {
        row.error = (error as Error).message.replaceAll('\n', ' ');
        if (!(isRefusal(error) && error.field)) failures++;
      }
      showProgress(row.userID, ++done, people.length);
    }
  }
  await Promise.all(Array.from({ length: LANES }, lane));
  return work.map(({ row }) => row);
}

/** Something that exists already was made by a request whose answer was lost, and the next try finds it. */
async function withRetries(work: () => Promise<void>): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await work();
    } catch (error) {
      const mayPass =
        isRefusal(error, 'unavailable') || (isRefusal(error) && /already (exists|has)/.test(error.message));
      if (!mayPass || attempt === TRIES) throw error;
      await sleep(250 * 2 ** attempt);
    }
  }
}

async function checkBeforehand({ api, certificateProfile, send }: Run, people: Person[]): Promise<void> {
  const profile = await api.call<ProfileView>('GET', pathOf('certificate-profiles', certificateProfile));
  if (profile.status !== 'enabled') throw misuse(`The profile ${profile.id} is disabled.`);
  if (profile.credential.totp) throw misuse('Nobody would see the TOTP seeds of this profile. Use --owner-sets totp.');
  const existing = (await api.list<UserView>('users')).map(({ userID }) => userID);
  const ids = new Set(existing);
  const byForm = new Map(existing.map((userID) => [lookAlikeForm(userID), userID]));
  const { otp } = profile.credential;

  function problemOf({ fields }: Person): string | undefined {
    const twin = !ids.has(fields.userID) && byForm.get(lookAlikeForm(fields.userID));
    if (twin) return `${fields.userID} would be a second user beside ${twin}. Spell it the same way`;
    if (!fields.email && (send || otp === 'email')) return 'it needs an email';
    if (!fields.phone && otp === 'sms') return "it needs a phone, for the profile's codes";
    try {
      fillSubjectTemplate(profile.subject, fields);
      return undefined;
    } catch (error) {
      return (error as Error).message.replace('Invalid parameter userID: ', '');
    }
  }
  refuseRows(
    people.flatMap((person) => {
      const problem = problemOf(person);
      return problem ? `Line ${person.line}: ${problem}.` : [];
    }),
  );
}
