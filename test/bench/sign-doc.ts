import { randomBytes } from 'node:crypto';
import { ok } from '../support/http.ts';
import { fileOf, signDocBody, withBuiltInCertificate } from '../support/sign-doc.ts';
import type { Signer, Tenant } from '../support/tenant.ts';
import { buildPdf, stream } from '../tools/pdf-builder.ts';
import { sampleObjects } from '../tools/sample-pdf.ts';
import { type Figure, medians, timed, whole } from './figures.ts';
import type { Rig } from './rig.ts';

const DELAY = 50;
const BATCH = 25;
const WARM_UP_ROUNDS = 8;
/** The most that one PDF may take, in delays. */
const targets = { 'B-B': 4.5, 'B-LTA': 9 };

const newPdf = () => fileOf(buildPdf({ ...sampleObjects(), 6: stream(randomBytes(100_000)) }));

async function newSigner(tenant: Tenant) {
  return withBuiltInCertificate(tenant, await tenant.newSigner(), { keySpec: 'RSA_2048', multisign: BATCH });
}

/** The time of `signDoc` alone, as its caller sees it: with the request's JSON written and the answer's read. */
async function timeSigning(signer: Signer, level: string, count: number) {
  const files = Array.from({ length: count }, newPdf);
  const body = signDocBody(signer, files, { signature_format: 'P', conformance_level: `Ades-${level}` });
  const SAD = await signer.sadFor(files);
  return timed(() => ok(signer.csc('signatures/signDoc', { ...body, SAD })));
}

export async function signDoc(rig: Rig): Promise<Figure[]> {
  const backends = await rig.backends();
  const signer = await newSigner((await rig.service(backends.delayed[DELAY])).tenant);
  for (let round = 0; round < WARM_UP_ROUNDS; round++) await timeSigning(signer, 'B-LTA', BATCH);

  const figures: Figure[] = [];
  for (const [level, atMost] of Object.entries(targets)) {
    const [one, batch] = await medians(
      11,
      [1, BATCH].map((count) => () => timeSigning(signer, level, count)),
    );
    figures.push(
      {
        measure: `\`signDoc\`, one 100 KB PDF at ${level}`,
        value: one / DELAY,
        atMost,
        detail: `${whole(one)} ms against ${DELAY} ms added to each AWS call`,
      },
      {
        measure: `\`signDoc\`, ${BATCH} such PDFs at ${level}`,
        value: batch / one,
        atMost: 3,
        detail: `${whole(batch)} ms against one PDF`,
      },
    );
  }
  return figures;
}
