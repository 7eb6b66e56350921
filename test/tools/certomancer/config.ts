const DAY_MS = 86_400_000;

export type Pointer = 'ocsp' | 'crl' | 'issuer';

export interface Signer {
  label: string;
  commonName: string;
  pointers: Pointer[];
  revoked: boolean;
}

function pointingTo(issuer: string, pointers: Pointer[]) {
  const smart = (id: string, schema: string, params: object) => ({ id, 'smart-value': { schema, params } });
  const access = {
    ...(pointers.includes('ocsp') && { 'ocsp-responder-names': [issuer] }),
    ...(pointers.includes('issuer') && { 'ca-issuer-links': [{ repo: issuer }] }),
  };
  return [
    ...(pointers.includes('crl')
      ? [smart('crl_distribution_points', 'crl-dist-url', { 'crl-repo-names': [issuer] })]
      : []),
    ...(Object.keys(access).length > 0 ? [smart('authority_information_access', 'aia-urls', access)] : []),
  ];
}

/** Each key is in `LABEL.pem`. */
export function certomancerConfig(url: string, started: number, signers: Signer[]) {
  const day = (days: number) => new Date(started + days * DAY_MS).toISOString().replace(/\.\d+Z/, '+00:00');
  // A CRL is dated a whole number of days after this, so the current one has half a day left.
  const validity = (years: number) => ({ 'valid-from': day(-30.5), 'valid-to': day(years * 365) });
  const timeStamping = { id: 'extended_key_usage', critical: true, value: ['time_stamping'] };
  const issued = (issuer: string, profile: string, years: number, extensions: object[] = []) => ({
    issuer,
    validity: validity(years),
    profiles: [profile],
    extensions,
  });
  const fixed = {
    root: issued('root', 'simple-ca', 20),
    ca: issued('root', 'simple-ca', 15, pointingTo('root', ['crl', 'issuer'])),
    responder: issued('ca', 'ocsp-responder', 10),
    tsa: issued('ca', 'digsig-commitment', 10, [timeStamping, ...pointingTo('ca', ['crl', 'issuer'])]),
  };
  const labels = Object.keys(fixed);
  const each = (names: string[], make: (name: string) => unknown) =>
    Object.fromEntries(names.map((name) => [name, make(name)]));
  const eachSigner = (make: (signer: Signer) => unknown) =>
    Object.fromEntries(signers.map((signer) => [signer.label, make(signer)]));
  const architecture = {
    keyset: 'keys',
    entities: {
      ...each(labels, (label) => ({ 'common-name': `Certomancer ${label} ${started}` })),
      ...eachSigner(({ commonName }) => ({ 'common-name': commonName })),
    },
    certs: {
      ...fixed,
      ...eachSigner(({ pointers, revoked }) => ({
        ...issued('ca', 'digsig-commitment', 1, pointingTo('ca', pointers)),
        ...(revoked && { revocation: { 'revoked-since': day(-2), reason: 'key_compromise' } }),
      })),
    },
    services: {
      ocsp: { ca: { 'for-issuer': 'ca', 'responder-cert': 'responder', 'signing-key': 'responder' } },
      'crl-repo': each(['root', 'ca'], (ca) => ({
        'for-issuer': ca,
        'signing-key': ca,
        'simulated-update-schedule': 'P1D',
      })),
      'cert-repo': each(['root', 'ca'], (ca) => ({ 'for-issuer': ca })),
      'time-stamping': { tsa: { 'signing-key': 'tsa', 'signing-cert': 'tsa', 'certs-to-embed': ['root', 'ca'] } },
    },
  };
  const keys = {
    ...each(labels, (label) => ({ path: `${label}.pem` })),
    ...eachSigner(({ label }) => ({ path: `${label}.pem`, 'public-only': true })),
  };
  return { 'external-url-prefix': url, keysets: { keys: { keys } }, 'pki-architectures': { t: architecture } };
}
