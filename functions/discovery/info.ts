import * as z from 'zod';
import { hasTimestamps, type Settings } from '../../lib/aws/runtime/settings.ts';
import { algorithmOidsOf, allHashes, hashAlgorithms, RSA_PSS_OID } from '../../lib/basics/algorithms/algorithms.ts';
import { pssParameters } from '../../lib/basics/algorithms/der-forms.ts';
import { hashTypes } from '../../lib/basics/algorithms/hash-types.ts';
import { formats, levelsWith } from '../../lib/formats/documents/model/support.ts';
import { anyone } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { jsonBody } from '../http/input.ts';
import { Reply } from '../http/reply.ts';
import { type Route, routesFor } from '../routes.ts';

const texts = z.array(z.string());

const hashesOnly = {
  asynchronousOperationMode: false,
  validationInfo: false,
  signature_formats: { formats: [], envelope_properties: [] },
  conformance_levels: [],
};

function documentSigning(timestamps: boolean) {
  const all = Object.values(formats);
  return {
    asynchronousOperationMode: true,
    validationInfo: true,
    signature_formats: {
      formats: all.map(({ letter }) => letter),
      envelope_properties: all.map(({ envelopes }) => [...envelopes]),
    },
    conformance_levels: levelsWith({ timestamps }).map((level) => `Ades-${level}`),
    supportedHashTypes: hashTypes,
  };
}

export const info = endpoint({
  summary: 'Describe the service',
  auth: anyone,
  input: jsonBody(z.object({ lang: z.string().optional() }), { optional: true }),
  output: z.object({
    specs: z.string(),
    name: z.string(),
    logo: z.string(),
    region: z.string(),
    lang: z.string(),
    description: z.string(),
    authType: texts,
    oauth2: z.string(),
    methods: texts,
    timestampHashAlgorithmOID: z.string().optional().describe('There if `signatures/timestamp` takes only this hash.'),
    supportsRar: z.boolean().optional(),
    supportedHashTypes: texts.optional(),
    asynchronousOperationMode: z.boolean().optional(),
    validationInfo: z.boolean().optional(),
    signAlgorithms: z.object({ algos: texts, algoParams: texts }).optional(),
    signature_formats: z.object({ formats: texts, envelope_properties: z.array(texts) }).optional(),
    conformance_levels: texts.optional(),
  }),
  handle({ context: { settings }, route }) {
    // In a header, because strict clients refuse members that the specification lacks.
    const extensions = settings.v2Dialect === 'csc' ? 'labels, documents' : 'labels';
    return Reply.json(200, describe(settings, route), { 'X-Extensions': extensions });
  },
});

function describe(settings: Settings, { base, dialect }: Route) {
  const { baseUrl, passwordSignIn, v2Dialect } = settings;
  const { name, description, region, lang, specs, logo = `${baseUrl}/logo` } = settings.info;
  const routes = routesFor(v2Dialect).filter((route) => route.endpoint !== 'timestamp' || hasTimestamps(settings));
  const paths = routes.flatMap((route) => (route.base === base ? route.path : []));
  const methods = [...new Set(paths)].map((path) => path.slice(base.length + 1));
  const basic = passwordSignIn && methods.includes('auth/login') ? ['basic'] : [];
  const authType = [...basic, 'oauth2code', 'oauth2client'];
  const stampHash = settings.timestampAuthority?.hash;
  const timestampHashAlgorithmOID = stampHash && hashAlgorithms[stampHash].oid;
  const common = {
    name,
    logo,
    region,
    lang,
    description,
    authType,
    oauth2: baseUrl,
    methods,
    timestampHashAlgorithmOID,
  };
  // The 1.0.4.0 text prescribes this value.
  if (dialect === 'csc-v1') return { specs: '1.0.3.0', ...common };

  const algos = [...algorithmOidsOf('RSA_2048'), ...algorithmOidsOf('ECC_NIST_P256')];
  if (dialect === 'trident-csc') {
    const signAlgorithms = { algos: algos.filter((oid) => oid !== RSA_PSS_OID), algoParams: [] };
    return { specs: '2.0.0.2', ...common, ...hashesOnly, oauth2: `${baseUrl}${base}`, signAlgorithms };
  }
  const signAlgorithms = { algos, algoParams: allHashes.map(pssParameters) };
  return { specs, ...common, ...documentSigning(hasTimestamps(settings)), supportsRar: true, signAlgorithms };
}
