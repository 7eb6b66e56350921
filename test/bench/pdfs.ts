import { randomBytes } from 'node:crypto';
import { linkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { deflateSync } from 'node:zlib';
import { createThrowawayCa } from '../../infra/local/throwaway-ca.ts';
import { buildPdf, type Objects, stream } from '../tools/pdf-builder.ts';
import { pyHankoKey, signFilesWithPyHanko } from '../tools/pyhanko.ts';
import { run } from '../tools/run.ts';
import { sampleObjects } from '../tools/sample-pdf.ts';
import { type Figure, medians, timed, whole } from './figures.ts';
import type { Rig } from './rig.ts';

export const MB = 1_000_000;
const FILES = 100;
const LARGE_FILES = 10;

const pathOf = (relative: string) => fileURLToPath(new URL(relative, import.meta.url));

/** Each page has a text, an image that does not compress, and ten links. */
export function pdfOf(pages: number, imageBytes: number, form: 'table' | 'packed'): Buffer {
  const objects: Objects = sampleObjects();
  let next = 6;
  function add(body: string) {
    objects[next] = body;
    return `${next++} 0 R`;
  }
  const kids = Array.from({ length: pages }, (_, page) => {
    const size = `/Width 1000/Height ${imageBytes / 1000}/BitsPerComponent 8/ColorSpace/DeviceGray`;
    const image = add(stream(randomBytes(imageBytes), `/Subtype/Image${size}`));
    const text = `q 200 0 0 200 72 72 cm /I Do Q BT /F1 9 Tf 12 TL 72 760 Td ${`(Clause ${page}) Tj T* `.repeat(40)}ET`;
    const content = add(stream(deflateSync(text), '/Filter/FlateDecode'));
    const links = Array.from({ length: 10 }, () => add('<</Subtype/Link/Rect[72 72 99 99]/Dest[3 0 R/Fit]>>'));
    const resources = `/Resources<</Font<</F1 5 0 R>>/XObject<</I ${image}>>>>`;
    return add(`<</Type/Page/Parent 2 0 R/Contents ${content}${resources}/Annots[${links.join(' ')}]>>`);
  });
  objects[2] = `<</Type/Pages/Kids[${kids.join(' ')} 3 0 R]/Count ${pages + 1}/MediaBox[0 0 595 842]>>`;
  return buildPdf(objects, { form });
}

/** Node's arguments for the command as the package has it. It prints its peak memory. */
export async function packedProgram(): Promise<string[]> {
  await run(process.execPath, ['--import', 'tsx', pathOf('../../infra/build/build-package.ts')]);
  return ['--import', new URL('processes/peak-memory.js', import.meta.url).href, pathOf('../../dist/cli/main.js')];
}

export const peakIn = (printed: string) => Number(/^peak (\d+)$/m.exec(printed)?.[1]) * 1024;

/** With a service, and a credential of each kind of key. */
async function packedCommand(rig: Rig, cwd: string) {
  const program = await packedProgram();
  const { sandbox, tenant } = await rig.service(await rig.backends());
  return async (keySpec: string) => {
    const { credentialID, client } = await tenant.newSigner({ keySpec, pin: '482913', multisign: FILES });
    const env = { KMS_CSC_PIN: '482913', KMS_CSC_CLIENT_SECRET: client.clientSecret, XDG_CONFIG_HOME: cwd };
    const service = ['--url', sandbox.baseUrl, '--client-id', client.clientId, '--credential', credentialID];
    /** Gives the command's peak memory in bytes. */
    return async (files: string[]) => {
      const words = ['sign', ...files, '--out', 'signed/', '--force', '--level', 'B-B', ...service];
      return peakIn(await run(process.execPath, [...program, ...words], { cwd, env }));
    };
  };
}

export async function pdfs(rig: Rig): Promise<Figure[]> {
  const folder = rig.newDirectory();
  const signerWith = await packedCommand(rig, folder);
  const rsa = await signerWith('RSA_2048');
  const speeds = await speed(folder, { rsa, ec: await signerWith('ECC_NIST_P256') });
  return [...speeds, ...(await memory(folder, rsa))];
}

type Sign = (files: string[]) => Promise<number>;

async function speed(folder: string, signers: Record<'rsa' | 'ec', Sign>): Promise<Figure[]> {
  const files = Array.from({ length: FILES }, (_, place) => `${place}.pdf`);
  for (const [place, file] of files.entries())
    writeFileSync(join(folder, file), pdfOf(10, 9000, place % 2 ? 'table' : 'packed'));
  const ca = await createThrowawayCa();
  async function timesWith(type: 'rsa' | 'ec') {
    for (const [name, pem] of Object.entries(await pyHankoKey(ca, type))) writeFileSync(join(folder, name), pem);
    const contenders = [() => signers[type](files), () => signFilesWithPyHanko(folder, files)];
    const [own, pyHanko] = await medians(
      3,
      contenders.map((sign) => () => timed(sign)),
      type === 'rsa' ? 1 : 0,
    );
    return { value: pyHanko / own, detail: `${whole(own)} ms against ${whole(pyHanko)} ms` };
  }
  const measure = `Speed of \`sign\` for ${FILES} PDFs, RSA-2048, against pyHanko with a local key`;
  return [
    { measure, atLeast: 3, ...(await timesWith('rsa')) },
    { measure: 'The same, P-256', ...(await timesWith('ec')) },
  ];
}

async function memory(folder: string, sign: Sign): Promise<Figure[]> {
  const [small, large] = [20, 200].map((megabytes) => {
    const pdf = pdfOf(megabytes, MB, 'table');
    writeFileSync(join(folder, `${megabytes}MB.pdf`), pdf);
    return pdf.length;
  });
  const batch = Array.from({ length: LARGE_FILES }, (_, place) => `20MB-${place}.pdf`);
  for (const file of batch) linkSync(join(folder, '20MB.pdf'), join(folder, file));
  const contenders = [['20MB.pdf'], ['200MB.pdf'], batch].map((files) => () => sign(files));
  const [forSmall, forLarge, forBatch] = await medians(3, contenders, 0);
  const against = (peak: number, what: string) =>
    `${whole(peak / MB)} MB for ${what} against ${whole(forSmall / MB)} MB for one of 20 MB`;
  return [
    {
      measure: 'Peak memory of `sign`, for each further byte of a PDF',
      value: (forLarge - forSmall) / (large - small),
      atMost: 1.2,
      detail: against(forLarge, 'a file of 200 MB'),
    },
    {
      measure: 'The same, for each further byte of a batch',
      value: (forBatch - forSmall) / ((LARGE_FILES - 1) * small),
      atMost: 0.5,
      detail: against(forBatch, `${LARGE_FILES} files of 20 MB`),
    },
  ];
}
