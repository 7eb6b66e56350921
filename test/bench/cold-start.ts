import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { bundleFunctions, lambdaBuildOptions } from '../../infra/build/bundle-functions.ts';
import { SETTINGS_VARIABLE } from '../../lib/aws/runtime/settings.ts';
import { hashesOf, newDocuments } from '../support/documents.ts';
import { ok } from '../support/http.ts';
import type { Signer } from '../support/tenant.ts';
import { type Figure, medians, whole } from './figures.ts';
import { firstMessage, type Rig } from './rig.ts';
import { PIN_CREDENTIAL } from './round-trips.ts';

const LOADS = 21;
const REQUESTS = 10_000;
const WARM_UP_REQUESTS = 1000;
const AT_ONCE = 20;
const PER_SAD = 50;

function buildBundles(rig: Rig) {
  const directory = rig.newDirectory();
  bundleFunctions(directory, ['signing']);
  const bare = join(directory, 'bare.mjs');
  const entry = fileURLToPath(new URL('processes/bare-function.ts', import.meta.url));
  buildSync({ ...lambdaBuildOptions, entryPoints: [entry], outfile: bare });
  return { signing: join(directory, 'signing', 'index.mjs'), bare };
}

async function startFunction(rig: Rig, bundle: string, env = {}, execArgv: string[] = []) {
  const options = { execArgv, env: { ...process.env, ...env }, stdio: ['ignore', 'ignore', 2, 'ipc'] };
  const child = rig.own(fork(new URL('processes/lambda-host.js', import.meta.url), [bundle], options));
  const { loadMilliseconds } = await firstMessage(child);
  /** With no events, it collects garbage before it measures. */
  async function invoke(events: object[]) {
    child.send(events);
    const result = await firstMessage(child);
    if (result.statuses.some((status) => status !== 200)) throw new Error(`The function answered ${result.statuses}`);
    return result;
  }
  return { loadMilliseconds, invoke, stop: () => child.kill() && once(child, 'exit') };
}

export async function loadTime(rig: Rig): Promise<Figure[]> {
  const bundles = Object.values(buildBundles(rig));
  const samples: number[][] = [[], []];
  for (let round = 0; round < LOADS; round++) {
    for (const [place, bundle] of bundles.entries()) {
      const { loadMilliseconds, stop } = await startFunction(rig, bundle);
      samples[place].push(loadMilliseconds);
      await stop();
    }
  }
  const [signing, bare] = samples.map((times) => times.toSorted((a, b) => a - b)[2]);
  const detail = `${whole(signing)} ms against ${whole(bare)} ms for the two SDK clients`;
  return [{ measure: 'Load time of the signing bundle', value: signing / bare, atMost: 1.3, detail }];
}

function signHashEvent({ token, credentialID, signAlgo }: Signer, SAD: string, hashes: string[]) {
  return {
    resource: '/csc/v2/signatures/signHash',
    httpMethod: 'POST',
    headers: { Authorization: `Bearer ${token}` },
    body: JSON.stringify({ credentialID, SAD, hashes, signAlgo }),
    requestContext: { requestId: 'bench' },
  };
}

export async function memory(rig: Rig): Promise<Figure[]> {
  const bundles = buildBundles(rig);
  const backends = await rig.backends();
  const { tenant, sandbox } = await rig.service(backends);
  const signer = await tenant.newSigner({ ...PIN_CREDENTIAL, SCAL: '1' });
  const env = {
    [SETTINGS_VARIABLE]: JSON.stringify(sandbox.service.settings),
    AWS_ENDPOINT_URL_KMS: backends.kmsEndpoint,
    AWS_ENDPOINT_URL_DYNAMODB: backends.dynamodbEndpoint,
  };
  async function peakOf(bundle: string, event: object) {
    const { invoke, stop } = await startFunction(rig, bundle, env);
    return (await invoke([event]).finally(stop)).peakKilobytes / 1024;
  }
  const batch = newDocuments(1000);
  const [signing, bare] = await medians(
    3,
    [
      async () => peakOf(bundles.signing, signHashEvent(signer, await signer.sadFor(batch), hashesOf(batch))),
      () => peakOf(bundles.bare, { keyArn: signer.keyArn, hashes: hashesOf(batch) }),
    ],
    0,
  );

  const { invoke } = await startFunction(
    rig,
    bundles.signing,
    { ...env, AWS_ENDPOINT_URL_KMS: backends.throttledKms },
    ['--expose-gc'],
  );
  async function heapAfter(requests: number) {
    const request = { numSignatures: PER_SAD, hashes: undefined };
    for (let done = 0; done < requests; done += AT_ONCE * PER_SAD) {
      const sads = await Promise.all(Array.from({ length: AT_ONCE }, () => ok(signer.authorize([], request))));
      for (let use = 0; use < PER_SAD; use++) {
        await invoke(sads.map(({ SAD }) => signHashEvent(signer, SAD, hashesOf(newDocuments(1)))));
      }
    }
    return (await invoke([])).heapBytes / 2 ** 20;
  }
  const warm = await heapAfter(WARM_UP_REQUESTS);
  const after = await heapAfter(REQUESTS);
  return [
    {
      measure: 'Peak memory of the signing function, 1,000 hashes',
      value: signing / bare,
      atMost: 1.5,
      detail: `${whole(signing)} MB against ${whole(bare)} MB for the bare bundle`,
    },
    {
      measure: `Its heap after ${whole(REQUESTS)} more requests`,
      value: after / warm,
      atMost: 1.05,
      detail: `${after.toFixed(1)} MB against ${warm.toFixed(1)} MB after ${whole(WARM_UP_REQUESTS)}`,
    },
  ];
}
