import type { CredentialView } from '../../../functions/admin/credential-view.ts';
import { COMMAND, shellWord } from '../../terminal/text.ts';
import { credentialPath } from './credentials.ts';
import { check, type Finding } from './finding.ts';
import type { Trial } from './trial.ts';

const PASSING_FAULT = /answered 50[234]|got no answer/;
const FAULT_SECONDS = 10;
const KEY_WAITS = 'The service has kept a new KMS key that it could not use yet. Maintenance schedules its deletion.';

/** Removes all that the run made, newest first, and goes on after a failure. */
export async function cleanUp(trial: Trial): Promise<Finding[]> {
  const failures: Finding[] = [];
  async function attempt(work: () => Promise<unknown>, what: string, command: string) {
    const seconds = Math.min(FAULT_SECONDS, trial.options.wait);
    await trial.patiently(PASSING_FAULT, work, seconds).catch(({ message, likelyCause }) => {
      const detail = `Could not ${what}. ${message}\nRun: ${COMMAND} ${command}`;
      failures.push({ check: 'clean-up', result: 'fail', detail, requestId: trial.probe.lastRequestId, likelyCause });
    });
  }

  if (trial.made.includes(`/users/${trial.name}`)) {
    const list = `credential list --user ${trial.name}`;
    await attempt(() => noteUnseenCredentials(trial), 'look for further credentials', list);
  }
  for (const path of trial.made.toReversed()) {
    const [, collection = '', encodedId = ''] = path.split('/');
    const [noun, id] = [collection.replace(/s$/, ''), decodeURIComponent(encodedId)];
    await attempt(() => remove(trial, path), `remove the ${noun} ${id}`, `${noun} delete ${shellWord(id)}`);
  }
  const kept: Finding[] = trial.hasLeftKeyWaiting ? [{ check: 'clean-up', result: 'warn', detail: KEY_WAITS }] : [];
  const detail = 'removed all that it made';
  return [...(failures.length > 0 ? failures : [{ check: 'clean-up', result: 'ok', detail } as const]), ...kept];
}

/** The service chooses a credential's id, so one whose answer was lost must be looked for. */
async function noteUnseenCredentials(trial: Trial): Promise<void> {
  const path = `/credentials?userID=${trial.name}`;
  const { items = [] } = await trial.admin<{ items?: CredentialView[] }>(path, { orStatus: [404] });
  trial.made.push(...items.map(credentialPath).filter((found) => !trial.made.includes(found)));
}

async function remove(trial: Trial, path: string): Promise<void> {
  const { authority, pending, revocation } = await trial.admin<Partial<CredentialView>>(path, { orStatus: [404] });
  // Deleting a credential revokes nothing.
  if (path.startsWith('/credentials/') && (authority || pending) && !revocation) {
    await trial.admin(`${path}/revoke`, { json: { reason: 'cessationOfOperation' } });
  }
  await trial.withNewKey(async () => {
    const call = { method: 'DELETE', token: await trial.adminToken(), orStatus: [404] };
    const { status, words } = await trial.probe.send(`/admin${path}`, call);
    // A path that the gateway does not know is a 404 too.
    check(status === 204 || /was not found/.test(words), `DELETE answered ${words}`);
  });
}
