import { randomUUID } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Key } from 'aws-cdk-lib/aws-kms';
import { expect, it } from 'vitest';
import { CscService } from '../../infra/index.ts';
import { arnOf, everyProp, JPEG_LOGO, templateOf, useSynthesis } from './synthesis.ts';

const { directory, newStack, synthesize } = useSynthesis();
const build = (props) => () => new CscService(newStack({}, { region: 'us-east-1' }), 'Csc', props);
const keyArns = (count: number) => Array.from({ length: count }, () => arnOf('kms', `key/${randomUUID()}`));

function fileWith(content: string | Buffer) {
  const path = join(directory, randomUUID());
  writeFileSync(path, content);
  return path;
}

it.each([
  [{ adminSourceAdresses: ['203.0.113.0/24'] }, 'props.adminSourceAdresses is unknown. Use info, '],
  [{ adminSourceAddresses: [] }, 'props.adminSourceAddresses must be a list of 1 to 100 entries'],
  [{ adminSourceAddresses: ['203.0.113.0/33'] }, 'props.adminSourceAddresses[0] must be a CIDR range'],
  [{ passwordSignIn: 'false' }, 'props.passwordSignIn must be one of true, false, not "false"'],
  [{ passwordReset: true }, 'props.passwordReset needs the prop mail'],
  [{ passwordReset: true, mail: { from: 'a@example.com' }, passwordSignIn: false }, 'passwordSignIn must not be false'],
  [{ supportUrl: 'javascript:alert(1)' }, 'props.supportUrl must be an https, mailto or tel URL'],
  [{ v2Dialect: 'v2' }, 'props.v2Dialect must be one of csc, trident'],
  [{ corsOrigins: ['*'] }, 'props.corsOrigins[0] must be an origin'],
  [{ corsOrigins: ['https://app.example.com/'] }, 'props.corsOrigins[0] must be an origin'],
  [{ corsOrigins: ['https://*.example.com'] }, 'props.corsOrigins[0] must be an origin'],
  [{ corsOrigins: ['http://app.example.com'] }, 'props.corsOrigins[0] must be an origin'],
  [{ lifetimes: { sad: 300_000 } }, 'props.lifetimes.sad must be a whole number from 10 to 3600'],
  [{ lifetimes: { sadExtended: 60 } }, 'props.lifetimes.sadExtended (60) must be at least sad (300)'],
  [{ adoptableKeys: ['*'] }, 'props.adoptableKeys[0] must be the ARN of a KMS key'],
  [{ adoptableKeys: [arnOf('kms', 'alias/seal')] }, 'props.adoptableKeys[0] must be the ARN of a KMS key'],
  [{ adoptableKeys: [arnOf('kms', 'key/a').replace('us-east', 'eu-west')] }, 'in us-east-1'],
  [{ adoptableKeys: keyArns(16) }, 'props.adoptableKeys must be a list of 0 to 15 entries'],
  [{ builtInCa: {} }, 'props.builtInCa.subject is missing'],
  [{ privateCaArns: [arnOf('acm-pca', 'certificate-authority/*')] }, 'props.privateCaArns[0] must be the ARN'],
  [{ domain: { name: 'sign.example.com' } }, 'props.domain.certificateArn is missing'],
  [{ domain: { ...everyProp.domain, name: 'https://example.com' } }, 'props.domain.name must be a host name'],
  [{ webAclArn: arnOf('wafv2', 'global/webacl/a/b') }, 'props.webAclArn must be the ARN of a regional web ACL'],
  [{ stageName: 'ping' }, 'props.stageName must be'],
  [{ logRetentionDays: 45 }, 'props.logRetentionDays must be one of 1, 3, '],
  [{ keyDeletionDays: 6, secretVersion: 0 }, /keyDeletionDays must be .*\n.*secretVersion must be/],
  [{ restoredTables: { spends: 'older' } }, 'props.restoredTables.spends is unknown'],
  [{ info: null }, 'props.info must be an object'],
  [{ branding: { color: 'blue' } }, 'props.branding.color must be a colour'],
  [{ corsOrigins: Array(50).fill(`https://${'a'.repeat(60)}.example.com`) }, "too long for Lambda's environment"],
])('a wrong prop is refused at synth, by name (%#)', (props, message) => {
  expect(build(props)).toThrow(message);
});

it('a logo must be a small PNG or JPEG file', () => {
  const withLogo = (logoFile: string) => build({ branding: { logoFile } });
  expect(withLogo(join(directory, 'absent.png'))).toThrow('is not a file');
  expect(withLogo(fileWith('<svg/>'))).toThrow('is neither a PNG nor a JPEG');
  expect(withLogo(fileWith(Buffer.concat([JPEG_LOGO], 101 * 1024)))).toThrow('is larger than 100 KB');
});

it('a logo is staged beside the bundle, under the name that the settings give', () => {
  const template = synthesize({ branding: { logoFile: fileWith(JPEG_LOGO) } });
  const asset = join(dirname(template.file), `asset.${template.lambda('discovery').Code.S3Key.replace('.zip', '')}`);
  expect(readFileSync(join(asset, template.settings('discovery').branding.logoFile))).toEqual(JPEG_LOGO);
});

it('a token will do for an ARN, and a member set to undefined keeps its default', () => {
  const stack = newStack();
  new CscService(stack, 'Csc', { adoptableKeys: [new Key(stack, 'Seal').keyArn], lifetimes: { sad: undefined } });
  expect(templateOf(stack).settings('enrolment')).toMatchObject({
    adoptableKeys: [expect.stringMatching(/^Seal\w+\.Arn$/)],
    lifetimes: { sad: 300 },
  });
});

it('docs/operating/deploying.md describes every prop', () => {
  const page = readFileSync(new URL('../../docs/operating/deploying.md', import.meta.url), 'utf8');
  expect(Object.keys(everyProp).filter((name) => !page.includes(`| \`${name}`))).toEqual([]);
});
