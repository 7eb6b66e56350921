import { createIssuingCa, serveWithFaults } from './issuing-ca.ts';

export const PRIVATE_CA_ARN =
  'arn:aws:acm-pca:us-east-1:000000000000:certificate-authority/11111111-2222-3333-4444-555555555555';

const TEMPLATE = 'arn:aws:acm-pca:::template/BlankEndEntityCertificate_APIPassthrough/V1';
const REASONS =
  /^(UNSPECIFIED|KEY_COMPROMISE|AFFILIATION_CHANGED|SUPERSEDED|CESSATION_OF_OPERATION|PRIVILEGE_WITHDRAWN)$/;

function demand(holds: unknown, type: string, message: string) {
  if (!holds) throw { __type: type, message };
}

/**
 * AWS Private CA as its API reference describes it. Unlike moto, it holds each call to the template, the signing
 * algorithm, the validity and the idempotency token, can be slow, and knows which serial numbers it issued.
 */
export async function startStandInPrivateCa() {
  const ca = await createIssuingCa('Private CA');
  const orders = new Map();
  const state = {
    /** While true, no certificate is ready. */
    slow: false,
    /** Gives the error that a call is to fail with, as `{ status, __type }`. */
    fail: (_operation: string) => undefined,
    /** Of the CA's own certificate, in epoch seconds. */
    notAfter: Math.floor(Date.now() / 1000) + 7000 * 86_400,
    calls: [] as { operation: string; input: object }[],
    revoked: new Map<string, string>(),
  };

  const operations = {
    DescribeCertificateAuthority: () => ({
      CertificateAuthority: {
        NotAfter: state.notAfter,
        CertificateAuthorityConfiguration: { SigningAlgorithm: 'SHA256WITHECDSA' },
      },
    }),
    async IssueCertificate({ Csr, SigningAlgorithm, TemplateArn, ApiPassthrough, Validity, IdempotencyToken }) {
      demand(TemplateArn === TEMPLATE, 'AccessDeniedException', 'The template is not allowed');
      demand(
        SigningAlgorithm === 'SHA256WITHECDSA',
        'InvalidArgsException',
        "The algorithm does not suit the CA's key",
      );
      demand(/^[ -~]{1,36}$/.test(IdempotencyToken ?? ''), 'ValidationException', 'Bad idempotency token');
      demand(ApiPassthrough.Extensions.KeyUsage.NonRepudiation, 'ValidationException', 'No key usage');
      const notAfter = new Date(Validity.Value * 1000);
      const fits = Validity.Type === 'ABSOLUTE' && notAfter > new Date() && Validity.Value < state.notAfter;
      demand(fits, 'ValidationException', 'The certificate validity specified exceeds the CA validity');
      const pem = /^-----BEGIN CERTIFICATE REQUEST-----([^-]+)/.exec(Buffer.from(Csr, 'base64').toString());
      demand(pem, 'MalformedCSRException', 'The CSR is not PEM');
      const repeated = [...orders].find(([, { token, at }]) => token === IdempotencyToken && Date.now() < at + 300_000);
      if (repeated) return { CertificateArn: repeated[0] };
      const policy = ApiPassthrough.Extensions.CertificatePolicies?.[0].CertPolicyId;
      const certificate = await ca.certifyRequest(Buffer.from(pem[1], 'base64'), notAfter, { policy });
      const CertificateArn = `${PRIVATE_CA_ARN}/certificate/${certificate.serialNumber}`;
      orders.set(CertificateArn, { certificate, token: IdempotencyToken, at: Date.now() });
      return { CertificateArn };
    },
    GetCertificate({ CertificateArn }) {
      demand(orders.has(CertificateArn), 'ResourceNotFoundException', 'No such certificate');
      demand(!state.slow, 'RequestInProgressException', 'The request is still in progress');
      const Certificate = orders.get(CertificateArn).certificate.toString().trim();
      return { Certificate, CertificateChain: (ca.issuer.pem + ca.root.pem).trim() };
    },
    RevokeCertificate({ CertificateSerial, RevocationReason }) {
      const serial = CertificateSerial.replaceAll(':', '').toUpperCase();
      demand(REASONS.test(RevocationReason), 'ValidationException', 'Bad reason');
      demand(
        ca.issued.some(({ serialNumber }) => serialNumber === serial),
        'ResourceNotFoundException',
        'No such certificate',
      );
      demand(!state.revoked.has(serial), 'RequestAlreadyProcessedException', 'The certificate is already revoked');
      state.revoked.set(serial, RevocationReason);
      return {};
    },
  };

  const server = await serveWithFaults(async (body, { headers }) => {
    const [operation, input] = [headers['x-amz-target'].replace('ACMPrivateCA.', ''), JSON.parse(body)];
    state.calls.push({ operation, input });
    try {
      const failure = state.fail(operation);
      if (failure) throw failure;
      demand(/\/acm-pca\/aws4_request/.test(headers.authorization), 'AccessDeniedException', 'Not signed');
      demand(input.CertificateAuthorityArn === PRIVATE_CA_ARN, 'ResourceNotFoundException', 'No such CA');
      return { body: JSON.stringify(await operations[operation](input)) };
    } catch (error) {
      return { status: error.status ?? 400, body: JSON.stringify({ __type: 'ValidationException', ...error }) };
    }
  });
  return Object.assign(state, ca, server);
}
