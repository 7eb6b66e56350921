import { logoType } from '../../../functions/pages/parts/logo.ts';
import { causes } from '../trial/causes.ts';
import { check } from '../trial/finding.ts';
import type { Step } from '../trial/trial.ts';

interface Info {
  oauth2: string;
  methods: string[];
  authType: string[];
}

const discovery: Step = {
  name: 'discovery',
  cause: "The URL is not the stack's output BaseUrl, which ends in the stage unless there is a custom domain.",
  async run(trial) {
    const v1 = await trial.probe.json<Info>('/csc/v1/info', { json: {} });
    const v2 = await trial.probe.json<Info>('/csc/v2/info', { json: {} });
    check(v1.methods?.length && v2.methods?.length, 'The answer of info lists no methods.');
    trial.methods = { v1: v1.methods, v2: v2.methods };
    trial.hasPasswordSignIn = v1.authType.includes('basic');
    const { paths } = await trial.probe.json<{ paths?: object }>('/openapi.json');
    check(paths, '/openapi.json is not an OpenAPI document.');
    return 'info answers in v1 and v2, and so does /openapi.json';
  },
};

const baseUrl: Step = {
  name: 'base URL',
  after: 'discovery',
  cause: causes.prefix,
  async run({ probe }) {
    const metadata = await probe.json<{ issuer: string; token_endpoint: string }>('/.well-known/openid-configuration');
    check(metadata.issuer === probe.baseUrl, `The service calls itself ${metadata.issuer}.`);
    probe.pathOf(metadata.token_endpoint);
    const { links } = await probe.json<{ links: Record<string, string> }>('/');
    for (const link of Object.values(links)) probe.pathOf(link);
    return `its links start with ${probe.baseUrl}`;
  },
};

const download: Step = {
  name: 'download',
  after: 'discovery',
  cause: causes.binary,
  async run({ probe }) {
    const { bytes } = await probe.send('/logo', { headers: { Accept: '*/*' } });
    check(logoType(bytes), 'The logo did not arrive as a PNG or a JPEG.');
    return 'a binary answer arrives as bytes';
  },
};

export const discoverySteps = [discovery, baseUrl, download];
