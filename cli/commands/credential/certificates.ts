import { createPublicKey } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { type Command, Option } from 'commander';
import type { CredentialView } from '../../../functions/admin/credential-view.ts';
import { isRefusal } from '../../../lib/basics/errors.ts';
import { limits } from '../../../lib/basics/limits.ts';
import { keyUsageNames } from '../../../lib/formats/certificates/building/request-attributes.ts';
import { fileProblem, readInput } from '../../input/files.ts';
import { wholeNumber } from '../../input/options.ts';
import { givenSecret, secretOption, secrets } from '../../input/secrets.ts';
import { pathOf } from '../../service/admin-api.ts';
import { confirm } from '../../terminal/confirm.ts';
import { misuse } from '../../terminal/failure.ts';
import { note, print } from '../../terminal/output.ts';
import { command, examples, withAdmin } from '../declaring/command.ts';
import { selfSign } from './create.ts';
import { credentials, printCredential } from './view.ts';

const subjectOption = ['--subject <name>', 'such as "CN=Test Signer,O=Example,C=NL"'] as const;

interface CsrOptions {
  subject: string;
  altName?: string[];
  keyUsage?: string[];
  challengePasswordFile?: string;
  out?: string;
}

export function csrCommand(): Command {
  const target = command('csr <id>', 'Make a certificate signing request for a CA')
    .requiredOption(...subjectOption)
    .option('--alt-name <type:value...>', 'subject alternative names, such as email:seal@example.com')
    .addOption(new Option('--key-usage <name...>', 'key usages to ask for').choices(keyUsageNames))
    .option(...secretOption(secrets.challenge))
    .option('-o, --out <file>', 'write it here instead of printing it');
  return withAdmin<CsrOptions>(target, async ({ api, id, options, show }) => {
    const { subject, altName: subjectAltNames, keyUsage: keyUsages, out } = options;
    const challengePassword = await givenSecret(secrets.challenge, options.challengePasswordFile);
    const json = { subject, subjectAltNames, keyUsages, challengePassword };
    const answer = await api.call<{ csr: string }>('POST', pathOf(credentials.path, id, 'csr'), { json });
    if (out) {
      await writeFile(out, answer.csr).catch((error) => {
        throw misuse(`Cannot write ${out}: ${fileProblem(error)}.`);
      });
    }
    show(answer, () => (out ? note(`Wrote ${out}. Send it to your CA.`) : print(answer.csr)));
  });
}

export function importCertificateCommand(): Command {
  const target = command('import-certificate <id> <file>', 'Import or renew the certificate: PEM, DER or PKCS#7')
    .option('-y, --yes', 'replace a valid certificate by one that is not, without asking')
    .addHelpText(
      'after',
      `${examples('credential import-certificate ID chain.p7b')}\n  cat leaf.pem issuers.pem | kms-csc credential import-certificate ID -`,
    );
  return withAdmin<{ yes?: boolean }>(target, async ({ api, args: [id = '', path = ''], options, show }) => {
    const file = await readInput(path);
    await checkCertificateFile(path, file);
    const problem = !options.yes && (await whySigningStops(await api.call('GET', pathOf(credentials.path, id)), file));
    if (problem) await confirm(`The new certificate ${problem}, so signing would stop. Replace the valid one?`);
    const certificatePath = pathOf(credentials.path, id, 'certificate');
    await show(await api.call<CredentialView>('PUT', certificatePath, { file }), printCredential);
  });
}

/** The service would refuse these too, but a private key should not leave this machine to be told so. */
async function checkCertificateFile(path: string, file: Buffer): Promise<void> {
  if (file.length > limits.certificateFileBytes) throw misuse(`${path} is too large to be a certificate chain.`);
  const { decodeFile } = await import('../../../lib/formats/certificates/files/file-encodings.ts');
  try {
    decodeFile(file);
  } catch (error) {
    throw misuse(`${path}: ${(error as Error).message.replace('Invalid parameter certificate: ', '')}`);
  }
}

async function whySigningStops({ certificate, publicKey }: CredentialView, file: Buffer) {
  if (certificate?.status !== 'valid' || !publicKey) return undefined;
  const { readCertificateChain } = await import('../../../lib/formats/certificates/files/import.ts');
  const { datesProblem } = await import('../../../lib/formats/certificates/files/fitness.ts');
  try {
    return datesProblem(readCertificateChain(file, createPublicKey(publicKey).export({ type: 'spki', format: 'der' })));
  } catch (error) {
    // The service refuses that file too, and says why.
    if (isRefusal(error)) return undefined;
    throw error;
  }
}

export function selfSignedCommand(): Command {
  const target = command('self-signed <id>', 'Give it a self-signed certificate, for trials')
    .requiredOption(...subjectOption)
    .option('--days <count>', 'how long it is valid', wholeNumber(1), 365)
    .option('-y, --yes', "replace a CA's certificate without asking");
  return withAdmin<{ subject: string; days: number; yes?: boolean }>(target, async ({ api, id, options, show }) => {
    const { certificate } = await api.call<CredentialView>('GET', pathOf(credentials.path, id));
    if (certificate && certificate.issuerDN !== certificate.subjectDN && !options.yes) {
      await confirm(`Replace the certificate that ${certificate.issuerDN} issued?`);
    }
    await show(await selfSign(api, id, options.subject, options.days), printCredential);
  });
}
