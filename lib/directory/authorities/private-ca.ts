import {
  ACMPCAClient,
  type ACMPCAClientConfig,
  type ApiPassthrough,
  DescribeCertificateAuthorityCommand,
  GetCertificateCommand,
  IssueCertificateCommand,
  type RevocationReason as PrivateCaReason,
  RevokeCertificateCommand,
} from '@aws-sdk/client-acm-pca';
import { epochSeconds } from '../../basics/encoding.ts';
import { errorName, type Refusal, unavailable } from '../../basics/errors.ts';
import { toPem } from '../../formats/asn1/pem.ts';
import type { RevocationReason } from '../../formats/certificates/reading/revocation-reasons.ts';
import { type Answer, type Authority, type Order, refusedBy } from './authority.ts';
import { privateCaTemplateArn } from './private-ca-template.ts';

const NAME = 'AWS Private CA';
const CALL_MILLISECONDS = 5000;
const DOCUMENT_SIGNING_OID = '1.3.6.1.5.5.7.3.36';
/** Validators that do not know the purpose above yet, such as pdfsig and OpenSSL, look for this one. */
const EMAIL_PROTECTION_OID = '1.3.6.1.5.5.7.3.4';
const passingErrors = ['ThrottlingException', 'ConcurrentModificationException', 'RequestInProgressException'];

const reasons: Record<RevocationReason, PrivateCaReason> = {
  unspecified: 'UNSPECIFIED',
  keyCompromise: 'KEY_COMPROMISE',
  affiliationChanged: 'AFFILIATION_CHANGED',
  superseded: 'SUPERSEDED',
  cessationOfOperation: 'CESSATION_OF_OPERATION',
  privilegeWithdrawn: 'PRIVILEGE_WITHDRAWN',
};

export function connectToPrivateCa(config: ACMPCAClientConfig, arn: string, signal: AbortSignal): Authority {
  const client = new ACMPCAClient(config);
  const ca = { CertificateAuthorityArn: arn };
  const inTime = () => ({ abortSignal: AbortSignal.any([signal, AbortSignal.timeout(CALL_MILLISECONDS)]) });

  async function place(order: Order): Promise<Answer> {
    // The algorithm has to suit the CA's key, which its ARN does not tell.
    const [described, request] = await Promise.all([
      client.send(new DescribeCertificateAuthorityCommand(ca), inTime()).catch(explain),
      order.request(),
    ]);
    // AWS refuses a certificate that would outlast the CA's own.
    const caEnds = (described.CertificateAuthority?.NotAfter?.getTime() ?? Number.POSITIVE_INFINITY) / 1000;
    const command = new IssueCertificateCommand({
      ...ca,
      Csr: Buffer.from(toPem('CERTIFICATE REQUEST', request)),
      SigningAlgorithm: described.CertificateAuthority?.CertificateAuthorityConfiguration?.SigningAlgorithm,
      TemplateArn: privateCaTemplateArn(arn.split(':')[1] ?? ''),
      ApiPassthrough: extensionsFor(order),
      Validity: { Type: 'ABSOLUTE', Value: Math.min(epochSeconds() + order.validity, Math.floor(caEnds) - 1) },
      IdempotencyToken: order.id,
    });
    const { CertificateArn } = await client.send(command, inTime()).catch(explain);
    if (!CertificateArn) throw unavailable(NAME);
    return { ticket: CertificateArn, retryAfterSeconds: 0 };
  }

  async function collect(ticket: string): Promise<Answer> {
    try {
      const command = new GetCertificateCommand({ ...ca, CertificateArn: ticket });
      const { Certificate, CertificateChain = '' } = await client.send(command, inTime());
      if (Certificate) return { file: Buffer.from(`${Certificate}\n${CertificateChain}`) };
    } catch (error) {
      if (errorName(error) !== 'RequestInProgressException') throw failureOf(error);
    }
    return { ticket, retryAfterSeconds: 0.5 };
  }

  return {
    issue: place,
    collect: (_order, ticket) => collect(ticket),
    async revoke({ serialNumber }, reason) {
      const CertificateSerial = serialNumber.toLowerCase().replace(/..(?!$)/g, '$&:');
      const command = new RevokeCertificateCommand({ ...ca, CertificateSerial, RevocationReason: reasons[reason] });
      await client.send(command, inTime()).catch((error) => {
        if (errorName(error) !== 'RequestAlreadyProcessedException') throw failureOf(error);
      });
    },
  };
}

function extensionsFor({ policy }: Order): ApiPassthrough {
  return {
    Extensions: {
      KeyUsage: { DigitalSignature: true, NonRepudiation: true },
      ExtendedKeyUsage: [DOCUMENT_SIGNING_OID, EMAIL_PROTECTION_OID].map((oid) => ({
        ExtendedKeyUsageObjectIdentifier: oid,
      })),
      CertificatePolicies: policy ? [{ CertPolicyId: policy }] : undefined,
    },
  };
}

function explain(error: unknown): never {
  throw failureOf(error);
}

function failureOf(error: unknown): Refusal {
  const { $metadata, message } = error as Error & { $metadata?: { httpStatusCode?: number } };
  const status = $metadata?.httpStatusCode ?? 0;
  const isFinal = status >= 400 && status < 500 && status !== 429 && !passingErrors.includes(errorName(error));
  return isFinal
    ? refusedBy(NAME, `${errorName(error)}: ${message}`, error)
    : unavailable(`${NAME} (${errorName(error)})`, error);
}
