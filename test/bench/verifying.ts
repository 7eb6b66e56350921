import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { clientOf } from '../client/clients.ts';
import { withBuiltInCertificate } from '../support/sign-doc.ts';
import { verifyFilesWithPyHanko } from '../tools/pyhanko.ts';
import { run } from '../tools/run.ts';
import { type Figure, medians, timed, whole } from './figures.ts';
import { MB, packedProgram, pdfOf, peakIn } from './pdfs.ts';
import type { Rig } from './rig.ts';

const FILES = 100;

/** Both programs check the signature, its time stamp, their chains and a CRL, offline. Each fails unless all pass. */
export async function verifying(rig: Rig): Promise<Figure[]> {
  const cwd = rig.newDirectory();
  const program = await packedProgram();
  const { sandbox, tenant } = await rig.service(await rig.backends());
  const signer = await withBuiltInCertificate(tenant, await tenant.newSigner(), {
    keySpec: 'RSA_2048',
    multisign: FILES,
  });
  async function writeSigned(pdfs: Record<string, Buffer>) {
    const { credentialID } = signer;
    const signed = await clientOf(tenant, signer).signDocuments(Object.values(pdfs), { credentialID, level: 'B-LT' });
    for (const [place, name] of Object.keys(pdfs).entries()) writeFileSync(join(cwd, name), signed[place].bytes());
    return Object.keys(pdfs);
  }
  const small = Array.from({ length: FILES }, (_, place) => [
    `${place}.pdf`,
    pdfOf(10, 9000, place % 2 ? 'table' : 'packed'),
  ]);
  const files = await writeSigned(Object.fromEntries(small));
  const large = await writeSigned({
    '20MB.pdf': pdfOf(20, MB, 'table'),
    '200MB.pdf': pdfOf(20, 10 * MB, 'table'),
    'pages.pdf': pdfOf(200, MB, 'table'),
  });
  writeFileSync(join(cwd, 'ca.pem'), sandbox.caCertificate);
  writeFileSync(join(cwd, 'ca.crl'), Buffer.from(await (await fetch(`${sandbox.baseUrl}/ca/crl`)).arrayBuffer()));

  const options = ['--trust', 'ca.pem', '--crl', 'ca.crl', '--offline'];
  const verify = async (names: string[]) =>
    peakIn(await run(process.execPath, [...program, 'verify', ...names, ...options], { cwd }));
  const contenders = [() => verify(files), () => verifyFilesWithPyHanko(cwd, files)];
  const [own, pyHanko] = await medians(
    3,
    contenders.map((each) => () => timed(each)),
    1,
  );
  const [forSmall, forLarge, forPages] = await medians(
    3,
    large.map((name) => () => verify([name])),
    0,
  );
  return [
    {
      measure: `Speed of \`verify\` for ${FILES} PDFs at B-LT, against pyHanko`,
      value: pyHanko / own,
      atLeast: 3,
      detail: `${whole(own)} ms against ${whole(pyHanko)} ms`,
    },
    {
      measure: 'Peak memory of `verify`, for each further byte of a PDF',
      value: (forLarge - forSmall) / (180 * MB),
      atMost: 0.1,
      detail: `${whole(forLarge / MB)} MB for a file of 200 MB against ${whole(forSmall / MB)} MB for one of 20 MB`,
    },
    {
      measure: 'The same, where the file also has ten times the pages and links',
      value: (forPages - forSmall) / (180 * MB),
      detail: `${whole(forPages / MB)} MB`,
    },
  ];
}
