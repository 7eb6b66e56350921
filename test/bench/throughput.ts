import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { Agent, request } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { localClientConfig } from '../../infra/local/emulators/backends.ts';
import { readJsonFile, SANDBOX_FILE, type SandboxFile } from '../../infra/local/sandbox-file.ts';
import { hashesOf, newDocuments, OID } from '../support/documents.ts';
import { inParallel, ok } from '../support/http.ts';
import { Tenant } from '../support/tenant.ts';
import { startCscDummy } from '../tools/csc-dummy.ts';
import { type Figure, medians, whole } from './figures.ts';
import { bareClients } from './processes/bare-function.ts';
import { type RecordedCall, recordCalls } from './recording.ts';
import type { Rig } from './rig.ts';
import { PIN_CREDENTIAL } from './round-trips.ts';

const CLIENTS = 8;
const ROUND_MILLISECONDS = 1000;

const keys = [
  { label: 'RSA-2048', keySpec: 'RSA_2048', peerId: 'bench/rsa', signAlgo: OID.sha256WithRsa },
  { label: 'P-256', keySpec: 'ECC_NIST_P256', peerId: 'bench/ec', signAlgo: OID.sha256WithEcdsa },
];

const agent = new Agent({ keepAlive: true });

/** Leaner than fetch, because the load shares the machine's cores with what it measures. */
async function post(url: string, token: string, body: object) {
  const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
  const [response] = await once(request(url, { method: 'POST', agent, headers }).end(JSON.stringify(body)), 'response');
  if (response.statusCode !== 200) throw new Error(`${url} answered ${response.statusCode}`);
  return json(response);
}

function cscClient(baseUrl: string, { token = '', credentialID, pin = '', signAlgo }, batch: number) {
  const hash = hashesOf(newDocuments(batch));
  const base = `${baseUrl.replace('localhost', '127.0.0.1')}/csc/v1`;
  return async () => {
    const asked = { credentialID, hash, numSignatures: batch, PIN: pin };
    const { SAD } = await post(`${base}/credentials/authorize`, token, asked);
    await post(`${base}/signatures/signHash`, token, { credentialID, hash, SAD, signAlgo, hashAlgo: OID.sha256 });
  };
}

/** Makes the recorded calls again, stage by stage, on fresh items. */
function bareClient(clients: ReturnType<typeof bareClients>, calls: RecordedCall[]) {
  const stages = [...new Set(calls.map(({ stage }) => stage))].map((stage) =>
    calls.filter((call) => call.stage === stage),
  );
  function repeat({ client, name, command: { constructor: Command, input } }: RecordedCall) {
    const fresh = { S: randomUUID() };
    const changes =
      name === 'PutItem'
        ? { Item: { ...input.Item, [input.Item.sk ? 'sk' : 'pk']: fresh } }
        : input.Key?.pk.S.startsWith('spend#') && { Key: { pk: fresh } };
    return clients[client].send(new Command({ ...input, ...changes }));
  }
  return async () => {
    for (const stage of stages) await Promise.all(stage.map(repeat));
  };
}

async function signaturesPerSecond(batch: number, transact: () => Promise<void>, clients = CLIENTS) {
  const start = performance.now();
  let done = 0;
  await inParallel(clients, async () => {
    while (performance.now() - start < ROUND_MILLISECONDS) await transact().then(() => done++);
  });
  return (done * batch * 1000) / (performance.now() - start);
}

/** `kms-csc serve`, as a user starts it. */
async function serve(rig: Rig) {
  const directory = rig.newDirectory();
  const command = fileURLToPath(new URL('../../cli/kms-csc.js', import.meta.url));
  const options = { stdio: ['ignore', 'ignore', 2] };
  const child = rig.own(spawn(process.execPath, [command, 'serve', '--port', '0', '--data', directory], options));
  while (child.exitCode === null) {
    const file = readJsonFile<SandboxFile>(join(directory, SANDBOX_FILE));
    if (file) return file;
    await sleep(50);
  }
  throw new Error('The sandbox did not start');
}

export async function throughput(rig: Rig): Promise<Figure[]> {
  const served = await serve(rig);
  const peerUrl = await startCscDummy(rig.newDirectory(), (child) => rig.own(child));
  const recorder = await rig.service(served);
  const tenant = await new Tenant().connect(served);
  const clients = bareClients(localClientConfig(served.kmsEndpoint), localClientConfig(served.dynamodbEndpoint));

  const figures: Figure[] = [];
  for (const { label, keySpec, peerId, signAlgo } of keys) {
    const signer = await recorder.tenant.newSigner({ ...PIN_CREDENTIAL, keySpec });
    for (const batch of [1, 100]) {
      const documents = newDocuments(batch);
      const calls = await recordCalls(recorder.sandbox.service, async () =>
        ok(signer.sign(await signer.sadFor(documents), documents)),
      );
      const contenders = [cscClient(tenant.baseUrl, signer, batch), bareClient(clients, calls)];
      const [service, bare] = await medians(
        batch === 1 ? 7 : 3,
        contenders.map((transact) => () => signaturesPerSecond(batch, transact)),
        figures.length === 0 ? 7 : 0,
      );
      const isRsa = keySpec === 'RSA_2048';
      // The peer serves one request at a time and takes seconds for an RSA batch, so there one client is enough.
      const peerClients = isRsa && batch > 1 ? 1 : CLIENTS;
      const peer = await signaturesPerSecond(
        batch,
        cscClient(peerUrl, { credentialID: peerId, signAlgo }, batch),
        peerClients,
      );

      const name = `Signatures a second, ${label}, ${batch === 1 ? 'single' : `batches of ${batch}`}`;
      figures.push(
        {
          measure: name,
          value: service / bare,
          atLeast: 0.7,
          detail: `${whole(service)} against ${whole(bare)} by bare SDK calls`,
        },
        {
          measure: 'The same, against `certomancer-csc-dummy`',
          value: service / peer,
          atLeast: isRsa ? 3 : undefined,
          detail: `${whole(service)} against ${whole(peer)}`,
        },
      );
    }
  }
  for (const closable of [clients.kms, clients.dynamodb, agent]) closable.destroy();
  return figures;
}
