import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startSandbox } from '../../infra/local/sandbox.ts';
import { limits } from '../../lib/basics/limits.ts';
import { sequenceOf } from '../certificates/keys.ts';
import { bundleInstance } from '../support/child-instance.ts';
import { parameters } from '../support/http.ts';
import { limitRequests, type Request } from '../support/limit-requests.ts';
import { Tenant } from '../support/tenant.ts';

const ROUNDS = 5;

/** What stays within the limits and makes a parser work hardest before it refuses. */
function craftedRequests({ csc, authorize, admin, push, file, credentialID, certificate }): Record<string, Request> {
  const { bodyBytes, jsonValues, certificateFileBytes: fileBytes, listEntries } = limits;
  const nearly = bodyBytes - 1000;
  const many = (value: unknown) => Array(jsonValues - 100).fill(value);
  const members = Object.fromEntries(many(0).map((_, place) => [`member${place}`, 0]));
  return {
    'a body of 6 MB': csc('credentials/list', { body: ' '.repeat(6_000_000) }),
    'hashes of the wrong type': authorize({ hashes: many(0) }),
    'entries without their members': authorize({ authData: many({}).slice(jsonValues / 2) }),
    'unknown members': admin('/users', { json: members }),
    'one hash that fills the body': authorize({ hashes: [`${'A'.repeat(nearly)}!`] }),
    'a body of escapes': csc('credentials/list', { body: `{"userID":"${'\\u0000'.repeat(nearly / 6)}"}` }),
    'a form of bad escapes': push({ authorization_details: '%'.repeat(nearly / 3) }),
    'a subject of many parts': admin(`/credentials/${credentialID}/csr`, {
      json: { subject: `${'O=a+'.repeat(511)}O=a,` },
    }),
    'ASN.1 just within the count of values': file(sequenceOf('0500', limits.certificateFileValues - 1)),
    'ASN.1 of many values': file(sequenceOf('0500', fileBytes / 2 - 10)),
    'ASN.1 of many values in many parts': file(Buffer.concat(Array(listEntries).fill(sequenceOf('0500', 1300)))),
    'ASN.1 in octet strings': file(sequenceOf('04023000', fileBytes / 4 - 10)),
    'ASN.1 nested deeply': file(Buffer.alloc(fileBytes, '3080', 'hex')),
    'ASN.1 with a long OID': file(sequenceOf(`068303f000${'01'.repeat(0x3f000)}`, 1)),
    'ASN.1 with one long arc': file(sequenceOf(`0683030000${'81'.repeat(0x2ffff)}01`, 1)),
    'ASN.1 with a long string': file(sequenceOf(`0c8303f000${'c3a9'.repeat(0x1f800)}`, 1)),
    'PEM of dashes': file('-'.repeat(fileBytes)),
    'many certificates, the last damaged': file(
      Buffer.concat([...Array(limits.certificatesInFile - 1).fill(certificate.raw), sequenceOf('3000', 3)]),
    ),
  };
}

/** The median time to refuse each input, over loopback, for an instance in a process with a heap of 256 MB. */
export async function measureRefusals(): Promise<{ what: string; milliseconds: number }[]> {
  const directory = mkdtempSync(join(tmpdir(), 'kms-csc-'));
  const sandbox = await startSandbox({ directory, port: 0, log() {} });
  let instance;
  try {
    instance = await (await bundleInstance(directory))(sandbox.service.settings, sandbox, ['--max-old-space-size=256']);
    const builders = await limitRequests(await new Tenant().connect(sandbox));
    const requests = Object.entries(craftedRequests(builders));
    for (const [name, [, requestOf]] of Object.entries(builders.bySize)) {
      requests.push([`one beyond ${name}`, await requestOf(limits[name] + 1)]);
    }
    const results = [];
    for (const [what, request] of requests) {
      // Encoded beforehand, so that the time is the service's and not this client's.
      const { json, form, ...options } = request[1];
      const body = options.body ?? (form ? String(parameters(form)) : JSON.stringify(json));
      const times = [];
      while (times.length < ROUNDS) {
        const sentAt = performance.now();
        const { status } = await instance.call(request[0], { ...options, body });
        times.push(performance.now() - sentAt);
        if (![400, 409, 413].includes(status)) throw new Error(`Expected a refusal of ${what}, got ${status}`);
      }
      results.push({ what, milliseconds: times.sort((a, b) => a - b)[ROUNDS >> 1] });
    }
    return results;
  } finally {
    await instance?.kill();
    await sandbox.stop();
    rmSync(directory, { recursive: true, force: true });
  }
}
