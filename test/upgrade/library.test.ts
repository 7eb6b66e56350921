import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { verifyWithJose, verifyWithOpenSsl, verifyWithXmlsec } from '../tools/format-verifiers.ts';
import { pdfsig } from '../tools/pdfsig.ts';
import { run } from '../tools/run.ts';
import { checkOutRelease, present } from './release.ts';
import { startRelease } from './running-release.ts';

const release = await checkOutRelease('0.2.0');
const order = Buffer.from('<order><item>Paper</item></order>');

test('a program for the library of 0.2.0 compiles, does the same with either library, and what it signed verifies', async () => {
  const { folder, upgrade, sandboxFile, kmsCsc } = await startRelease(release);
  const { caCertificate } = sandboxFile();
  copyFileSync(join(release, 'docs/sample.pdf'), join(folder, 'sample.pdf'));
  copyFileSync(join(present, 'test/upgrade/program.ts'), join(folder, 'program.mts'));
  writeFileSync(join(folder, 'order.xml'), order);

  async function runProgram(name: string, library: string) {
    const compilerOptions = {
      paths: { 'kms-csc/client': [join(library, 'client/index.ts')] },
      typeRoots: [join(present, 'node_modules/@types')],
    };
    const config = { extends: join(present, 'tsconfig.json'), compilerOptions, include: ['program.mts'] };
    writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify(config));
    const printed = await run(join(present, 'node_modules/.bin/tsx'), ['program.mts', name], { cwd: folder });

    const written = (ending: string) => readFileSync(join(folder, `${name}.${ending}`));
    expect((await pdfsig(written('pdf'), caCertificate)).signatures[0]).toEqual({ valid: true, trusted: true });
    expect(await verifyWithOpenSsl(written('p7s'), caCertificate, order)).toEqual(order);
    await verifyWithXmlsec(written('xml'), caCertificate);
    expect(await verifyWithJose(written('jws'))).toEqual([order]);
    return JSON.parse(printed);
  }
  const before = await runProgram('before', release);
  expect(before).toMatchObject({ listed: true, verifies: true, detached: [true, false, false] });

  await upgrade();

  expect(await runProgram('old-library', release)).toEqual(before);
  expect(await runProgram('present-library', present)).toEqual(before);
  await run(join(present, 'node_modules/.bin/tsc'), [], { cwd: folder });

  const verify = async (...args: string[]) =>
    JSON.parse(await kmsCsc(present, ['verify', ...args, '--sandbox', '.sandbox', '--json'])).map(
      ({ verdict }) => verdict,
    );
  expect(await verify('before.pdf', 'before.xml', 'before.jws')).toEqual(Array(3).fill('valid'));
  expect(await verify('before.p7s', '--content', 'order.xml')).toEqual(['valid']);
  await kmsCsc(present, ['extend', 'before.pdf', '--out', 'extended.pdf', '--sandbox', '.sandbox']);
  const { signatures } = await pdfsig(readFileSync(join(folder, 'extended.pdf')), caCertificate);
  expect(signatures[0]).toEqual({ valid: true, trusted: true });
});
