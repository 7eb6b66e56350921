import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, inject, it } from 'vitest';
import { deployStack } from '../../infra/localstack/deploy.ts';
import { startLocalStack } from '../../infra/localstack/start.ts';
import { JPEG_LOGO } from '../infra/synthesis.ts';
import { useDeployment, useTemporaryDirectory } from '../support/deployment.ts';
import { newDocument, verifies } from '../support/documents.ts';
import { ok } from '../support/http.ts';

const tenant = useDeployment();
const logoFile = join(useTemporaryDirectory(), 'logo.jpg');

describe('after a second cdk deploy, with new code and settings', () => {
  let signer;
  let redeployed;

  beforeAll(async () => {
    signer = await tenant.newSigner({ pin: '246810' });
    const localStack = await startLocalStack();
    // The logo travels with the bundles, so every function's code changes too.
    writeFileSync(logoFile, JPEG_LOGO);
    redeployed = await deployStack(localStack, { info: { name: 'Renamed' }, branding: { logoFile } });
  });

  it('the change shows, at the same URL', async () => {
    expect(redeployed).toEqual(inject('deployed'));
    expect((await ok(tenant.call('/csc/v2/info', { json: {} }))).name).toBe('Renamed');
    expect((await tenant.call('/logo', { headers: { accept: 'image/jpeg' } })).bytes).toEqual(JPEG_LOGO);
  });

  it('an earlier token, PIN and credential still sign', async () => {
    const document = newDocument();
    const { signatures } = await ok(signer.sign(await signer.sadFor([document]), [document]));
    expect(verifies(signer.certificate, document, signatures[0])).toBe(true);
  });
});
