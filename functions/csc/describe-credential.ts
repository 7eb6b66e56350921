import * as z from 'zod';
import type { Context } from '../../lib/aws/runtime/context.ts';
import { algorithmOidsOf, keySpecs, RSA_PSS_OID } from '../../lib/basics/algorithms/algorithms.ts';
import { toBase64 } from '../../lib/basics/encoding.ts';
import type { CertificateChain } from '../../lib/formats/certificates/reading/types.ts';
import { type Credential, certificateState, waitsForOwner } from '../../lib/records/items/credential.ts';
import { currentChain } from '../../lib/records/items/credential-key.ts';
import { wakeForCertificate } from '../../lib/signing/who-may-sign/wake.ts';
import type { Exchange } from '../http/endpoint.ts';
import { flag } from '../http/fields.ts';

export const detailFields = {
  certificates: z.enum(['none', 'single', 'chain']).default('single'),
  certInfo: flag.default(false),
  authInfo: flag.default(false),
};

type Detail = z.output<z.ZodObject<typeof detailFields>>;

const optionalText = z.string().optional();
const authMode = z.enum(['explicit', 'oauth2code']);
const factorFields = { format: z.enum(['A', 'N']).optional(), label: optionalText };
const presence = z.enum(['true', 'false']);

export const credentialDescription = z.object({
  description: optionalText,
  signatureQualifier: optionalText,
  key: z.object({
    status: z.enum(['enabled', 'disabled']),
    algo: z.array(z.string()),
    len: z.int(),
    curve: optionalText,
  }),
  cert: z.object({
    status: z.enum(['valid', 'expired', 'revoked']).optional(),
    certificates: z.array(z.string()).optional(),
    issuerDN: optionalText,
    serialNumber: optionalText,
    subjectDN: optionalText,
    validFrom: optionalText,
    validTo: optionalText,
  }),
  authMode,
  auth: z
    .object({
      mode: authMode,
      expression: optionalText,
      objects: z
        .array(z.object({ type: z.string(), id: z.string(), ...factorFields, generator: optionalText }))
        .optional(),
    })
    .optional(),
  PIN: z.object({ presence, ...factorFields }).optional(),
  OTP: z.object({ presence, ...factorFields, type: optionalText, ID: optionalText, provider: optionalText }).optional(),
  SCAL: z.enum(['1', '2']),
  multisign: z.int(),
  lang: z.string(),
});

type Description = z.output<typeof credentialDescription>;

export const asksForCertificate = ({ certificates, certInfo }: Detail) => certificates !== 'none' || certInfo;

/** The credential as it is to be described. One with a key on demand is woken if its certificate is asked for. */
export function readyFor(detail: Detail, context: Context, credential: Credential, clientId: string) {
  return asksForCertificate(detail) ? wakeForCertificate(context, credential, clientId) : credential;
}

export function describeCredential({ context, route }: Exchange, credential: Credential, detail: Detail): Description {
  const { description, keySpec, revoked, onDemand, SCAL, multisign } = credential;
  const chain = currentChain(credential);
  const { bits, curveOid } = keySpecs[keySpec];
  const isTrident = route.dialect === 'trident-csc';
  return {
    description,
    key: {
      status:
        (chain || onDemand) && !revoked && !credential.stopped && !waitsForOwner(credential)
          ? credential.status
          : 'disabled',
      algo: algorithmOidsOf(keySpec).filter((oid) => !isTrident || oid !== RSA_PSS_OID),
      len: bits,
      curve: curveOid,
    },
    cert: {
      // One that is idle gets a valid certificate as soon as that is asked for.
      ...(onDemand && { status: 'valid' }),
      ...(chain && describeCertificate(chain, detail, isTrident)),
      ...(revoked && { status: 'revoked' }),
    },
    authMode: credential.authMode,
    ...(route.dialect === 'csc-v1' && detail.authInfo && factorsInV1(credential)),
    ...(route.dialect === 'csc-v2' && {
      signatureQualifier: credential.signatureQualifier,
      auth: factorsInV2(credential, detail),
    }),
    SCAL,
    multisign,
    lang: context.settings.info.lang,
  };
}

function describeCertificate(chain: CertificateChain, detail: Detail, decimalSerial: boolean): Description['cert'] {
  const { certificates, issuerDN, subjectDN, serialNumber, notBefore, notAfter } = chain;
  const state = certificateState(chain);
  const wanted = { none: undefined, single: certificates.slice(0, 1), chain: certificates }[detail.certificates];
  return {
    status: state === 'not_yet_valid' ? undefined : state,
    certificates: wanted?.map(toBase64),
    ...(detail.certInfo && {
      issuerDN,
      serialNumber: decimalSerial ? BigInt(`0x${serialNumber}`).toString() : serialNumber,
      subjectDN,
      validFrom: generalizedTime(notBefore),
      validTo: generalizedTime(notAfter),
    }),
  };
}

function generalizedTime(epochSeconds: number): string {
  return new Date(epochSeconds * 1000).toISOString().replace(/[-:T]|\.\d+/g, '');
}

function factorsInV1({ authMode, pin, totpSeed, otp, credentialID }: Credential): Pick<Description, 'PIN' | 'OTP'> {
  if (authMode !== 'explicit') return {};
  return {
    PIN: pin ? { presence: 'true', format: pin.isNumeric ? 'N' : 'A', label: 'PIN' } : { presence: 'false' },
    OTP:
      totpSeed || otp
        ? {
            presence: 'true',
            type: otp ? 'online' : 'offline',
            format: 'N',
            label: 'OTP',
            ID: credentialID,
            provider: otp ?? 'totp',
          }
        : { presence: 'false' },
  };
}

/** The EU wallet needs `objects` even when it is empty. It is left out only when there are factors but no `authInfo`. */
function factorsInV2({ authMode: mode, pin, totpSeed, otp }: Credential, { authInfo }: Detail): Description['auth'] {
  if (mode !== 'explicit' || !(pin || totpSeed || otp)) return { mode, objects: [] };
  if (!authInfo) return { mode };
  const objects = [
    // In v2 "A" promises letters and digits only, and no format means any text.
    ...(pin ? [{ type: 'Password', id: 'PIN', format: pin.isNumeric ? ('N' as const) : undefined, label: 'PIN' }] : []),
    ...(totpSeed ? [{ type: 'Password', id: 'OTP', format: 'N' as const, label: 'OTP', generator: 'totp' }] : []),
    ...(otp ? [{ type: 'ChallengeResponse', id: 'OTP', format: 'N' as const, label: 'OTP', generator: otp }] : []),
  ];
  return { mode, expression: objects.map(({ id }) => id).join(' AND '), objects };
}
