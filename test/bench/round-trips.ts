import { localClientConfig } from '../../infra/local/emulators/backends.ts';
import { newDocuments } from '../support/documents.ts';
import { inParallel, ok } from '../support/http.ts';
import type { Signer } from '../support/tenant.ts';
import { type Figure, medians, timed, whole } from './figures.ts';
import { bareClients, signBare } from './processes/bare-function.ts';
import type { Rig } from './rig.ts';

const DELAY = 50;
const WARM_UP_SIGNATURES = 300;

export const PIN_CREDENTIAL = { keySpec: 'RSA_2048', pin: '123456', multisign: 1000 };

/** The time of `signHash` alone. */
export async function timeSigning(signer: Signer, count: number) {
  const documents = newDocuments(count);
  const sad = await signer.sadFor(documents);
  return timed(() => ok(signer.sign(sad, documents)));
}

export const timeAuthorizing = (signer: Signer, count: number) => timed(() => signer.sadFor(newDocuments(count)));

export async function roundTrips(rig: Rig): Promise<Figure[]> {
  const backends = await rig.backends();
  // Without the delay, so that the compiler has warmed up on the handlers and the emulators in a few seconds.
  const warming = await (await rig.service(backends)).tenant.newSigner(PIN_CREDENTIAL);
  for (let round = 0; round < WARM_UP_SIGNATURES; round += 10) await inParallel(10, () => timeSigning(warming, 1));

  const { tenant } = await rig.service(backends.delayed[DELAY]);
  const signer = await tenant.newSigner(PIN_CREDENTIAL);
  const [one, authorize, hundred] = await medians(11, [
    () => timeSigning(signer, 1),
    () => timeAuthorizing(signer, 1),
    () => timeSigning(signer, 100),
  ]);
  const against = (time: number) => `${whole(time)} ms against ${DELAY} ms added to each AWS call`;
  return [
    { measure: '`signHash`, one hash', value: one / DELAY, atMost: 3.6, detail: against(one) },
    {
      measure: '`credentials/authorize` with a PIN',
      value: authorize / DELAY,
      atMost: 4.5,
      detail: against(authorize),
    },
    {
      measure: '`signHash`, 100 hashes',
      value: hundred / one,
      atMost: 2.5,
      detail: `${whole(hundred)} ms against one hash`,
    },
  ];
}

export async function throttledBatch(rig: Rig): Promise<Figure[]> {
  const { throttledKms, dynamodbEndpoint } = await rig.backends();
  const { tenant } = await rig.service({ kmsEndpoint: throttledKms, dynamodbEndpoint });
  // This KMS's RSA signatures are not real, so the credential cannot be self-signed: it is the one that the sandbox made.
  const { app, user, credentials } = tenant.target;
  const [{ credentialID, pin }] = credentials;
  const token = await tenant.token(app, `seat:${user.userID}`);
  const { keyArn } = await ok(tenant.admin('GET', `/credentials/${credentialID}`));
  const { kms } = bareClients(localClientConfig(throttledKms));
  const documents = newDocuments(1000);
  const hashes = documents.map(({ hash }) => hash);
  const csc = (method: string, json: object) =>
    ok(tenant.call(`/csc/v2/${method}`, { token, json: { credentialID, hashes, ...json } }));

  const [service, bare] = await medians(3, [
    async () => {
      const { SAD } = await csc('credentials/authorize', { numSignatures: hashes.length, PIN: pin });
      return timed(() => csc('signatures/signHash', { SAD, signAlgo: 'SHA256WITHRSA' }));
    },
    () =>
      timed(() =>
        signBare(
          kms,
          keyArn,
          documents.map(({ digest }) => digest),
        ),
      ),
  ]);
  kms.destroy();
  const detail = `${whole(service)} ms against ${whole(bare)} ms of bare SDK calls; no request failed`;
  return [
    {
      measure: '`signHash`, 1,000 hashes, KMS throttling at 1,000 a second',
      value: service / bare,
      atMost: 1.3,
      detail,
    },
  ];
}
