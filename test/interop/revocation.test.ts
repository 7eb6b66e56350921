import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { factsOf } from '../../lib/formats/certificates/reading/certificate-facts.ts';
import { RevocationChecker } from '../../lib/formats/revocation/checker.ts';
import { createKey } from '../certificates/keys.ts';
import { startStandInPki } from '../support/stand-in-pki.ts';
import { startCertomancer } from '../tools/certomancer.ts';
import { requireCommand } from '../tools/commands.ts';
import { run, withFiles } from '../tools/run.ts';

let ca;
beforeAll(async () => {
  ca = await startCertomancer({ crlEntries: 50_000 });
});
afterAll(() => ca.close());

test.each(['ocsp', 'crl'])("reads Certomancer's %s before and after a revocation", async (way) => {
  const signer = await ca.issue({ publicKey: createKey().publicKey, pointers: [way] });
  const status = () => new RevocationChecker().statusOf(signer.der, signer.chain);
  expect(await status()).toMatchObject({ status: 'good' });
  await signer.revoke();
  expect(await status()).toMatchObject({ status: 'revoked', reason: 'keyCompromise' });
});

test('from two bare certificates, collects all that OpenSSL needs to check them offline', async () => {
  const signer = await ca.issue({ publicKey: createKey().publicKeyPem });
  const { certificates, crls, ocspResponses } = await new RevocationChecker().collect([signer.der, ca.unit.der]);
  expect([certificates.length, crls.length, ocspResponses.length]).toEqual([5, 2, 1]);
  const files = {
    'root.pem': ca.root.pem,
    'ca.pem': ca.intermediate.pem,
    'all.pem': certificates.map((der) => factsOf(der).x509.toString()).join(''),
    'unit.pem': ca.unit.pem,
    'signer.pem': signer.pem,
    'answer.der': ocspResponses[0],
    'first.crl': crls[0],
    'second.crl': crls[1],
  };
  await withFiles(files, async (cwd) => {
    const command = await requireCommand('openssl', 'openssl');
    const openssl = (line) => run(command, line.split(' '), { cwd });
    const trust = '-CAfile root.pem -untrusted all.pem';
    const verify = `verify ${trust} -crl_check -CRLfile first.crl -CRLfile second.crl unit.pem ca.pem`;
    expect(await openssl(verify)).toBe('unit.pem: OK\nca.pem: OK\n');
    const ocsp = 'ocsp -respin answer.der -CAfile all.pem -no_nonce -issuer ca.pem -cert signer.pem';
    expect(await openssl(ocsp)).toMatch('signer.pem: good');
    const lists = await Promise.all(['first', 'second'].map((name) => openssl(`crl -in ${name}.crl -noout -text`)));
    expect(lists.join().split('Serial Number:').length).toBeGreaterThan(50_000);
  });
});

test("reads the answers of OpenSSL's responder, which names itself by its key and gives no next update", async () => {
  const pki = await startStandInPki();
  await pki.close();
  const [good, revoked] = [pki.issue({ pointers: ['ocsp'] }), pki.issue({ pointers: ['ocsp'] })];
  const serial = (holder) => factsOf(holder.der).x509.serialNumber;
  const files = {
    index: `V\t491231000000Z\t\t${serial(good)}\tx\t/CN=a\nR\t491231000000Z\t260101000000Z,superseded\t${serial(revoked)}\tx\t/CN=b\n`,
    'ca.pem': pki.intermediate.pem,
    'responder.pem': pki.responder.pem + pki.responder.privateKey.export({ type: 'pkcs8', format: 'pem' }),
  };
  const args = 'ocsp -index index -CA ca.pem -rsigner responder.pem -resp_key_id -reqin request -respout answer';
  const call = ({ post }) =>
    withFiles({ ...files, request: post.body }, async (cwd) => {
      await run(await requireCommand('openssl', 'openssl'), args.split(' '), { cwd });
      return readFile(join(cwd, 'answer'));
    });
  const checker = new RevocationChecker({ call });
  expect(await checker.statusOf(good.der, good.chain)).toMatchObject({ status: 'good' });
  expect(await checker.statusOf(revoked.der, good.chain)).toMatchObject({ status: 'revoked', reason: 'superseded' });
});
