import { bundleInstance } from '../support/child-instance.ts';
import { costlyRequests, type DocumentsRequest, ordinaryRequests } from '../support/costly-documents.ts';
import { importFrom } from '../support/pki/import.ts';
import { fileOf, signDocBody } from '../support/sign-doc.ts';
import { startStandInPki } from '../support/stand-in-pki.ts';
import { type Figure, median, whole } from './figures.ts';
import type { Rig } from './rig.ts';

const FUNCTION_MEGABYTES = 1024;
const ROUNDS = 3;
const SIGNED = /200/;
const SIGNED_OR_REFUSED = /200|4../;

export async function documentBudget(rig: Rig): Promise<Figure[]> {
  const backends = await rig.backends();
  const { sandbox, tenant } = await rig.service(backends);
  const pki = await startStandInPki();
  const signer = await tenant.newSigner({ multisign: 250 });
  await importFrom(pki, tenant, signer);
  const settings = { ...sandbox.service.settings, timestampAuthority: { url: pki.tsaUrl } };
  const heap = `--max-old-space-size=${Math.floor(0.9 * FUNCTION_MEGABYTES)}`;
  const instance = await (await bundleInstance(rig.newDirectory()))(settings, backends, [heap]);

  async function measure(what: string, { files: contents, entry }: DocumentsRequest, expected: RegExp) {
    const files = contents.map((content) => fileOf(content));
    const [own, all] = [[], []];
    let status;
    while (own.length < ROUNDS) {
      const json = { ...signDocBody(signer, files, entry), SAD: await signer.sadFor(files) };
      const before = await instance.usage();
      const answer = await instance.call('/csc/v2/signatures/signDoc', { token: signer.token, json });
      const after = await instance.usage();
      own.push(after.own - before.own);
      all.push(after.all - before.all);
      ({ status } = answer);
      if (!expected.test(status)) throw new Error(`${what} got ${status}: ${answer.text.slice(0, 200)}`);
    }
    return { what, status, own: median(own), all: median(all) };
  }

  try {
    const [[name, build], ...ordinary] = Object.entries(ordinaryRequests);
    // This first one only warms the function up.
    await measure(name, build(), SIGNED);
    const results = [];
    for (const [what, build] of ordinary) results.push(await measure(what, build(), SIGNED));
    for (const [what, build] of Object.entries(costlyRequests)) {
      results.push(await measure(what, build(), SIGNED_OR_REFUSED));
    }
    const baseline = await measure(name, build(), SIGNED);
    function costliest(time: 'own' | 'all') {
      const [{ what, status, [time]: milliseconds }] = results.toSorted((a, b) => b[time] - a[time]);
      const detail = `${whole(milliseconds)} ms (${what}: ${status}) against ${whole(baseline[time])} ms for ${name}`;
      return { value: milliseconds / baseline[time], detail };
    }
    const { peakMegabytes } = await instance.usage();
    return [
      { measure: `\`signDoc\`, the costliest of ${results.length} requests`, ...costliest('own'), atMost: 2 },
      { measure: 'The same, with the work of calling AWS and checking time stamps', ...costliest('all') },
      {
        measure: 'Peak memory over all of those requests',
        value: peakMegabytes / FUNCTION_MEGABYTES,
        atMost: 0.75,
        detail: `${whole(peakMegabytes)} MB against the ${whole(FUNCTION_MEGABYTES)} MB of a default function`,
      },
    ];
  } finally {
    await Promise.all([instance.kill(), pki.close()]);
  }
}
