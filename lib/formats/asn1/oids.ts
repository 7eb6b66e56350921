const SMIME_ATTRIBUTE = '1.2.840.113549.1.9.16.2';

export const oids = {
  // CMS and its attributes
  data: '1.2.840.113549.1.7.1',
  signedData: '1.2.840.113549.1.7.2',
  timestampInfo: '1.2.840.113549.1.9.16.1.4',
  contentType: '1.2.840.113549.1.9.3',
  messageDigest: '1.2.840.113549.1.9.4',
  signingTime: '1.2.840.113549.1.9.5',
  countersignature: '1.2.840.113549.1.9.6',
  signingCertificate: `${SMIME_ATTRIBUTE}.12`,
  signatureTimestamp: `${SMIME_ATTRIBUTE}.14`,
  signaturePolicy: `${SMIME_ATTRIBUTE}.15`,
  commitmentType: `${SMIME_ATTRIBUTE}.16`,
  signerLocation: `${SMIME_ATTRIBUTE}.17`,
  certificateValues: `${SMIME_ATTRIBUTE}.23`,
  revocationValues: `${SMIME_ATTRIBUTE}.24`,
  adobeRevocationInfo: '1.2.840.113583.1.1.8',
  signingCertificateV2: `${SMIME_ATTRIBUTE}.47`,
  policyUri: '1.2.840.113549.1.9.16.5.1',
  mimeType: '0.4.0.1733.2.1',
  archiveTimestampV3: '0.4.0.1733.2.4',
  signerAttributesV2: '0.4.0.19122.1.1',
  title: '2.5.4.12',
  hashIndexV3: '0.4.0.19122.1.5',
  ocspResponse: '1.3.6.1.5.5.7.16.2',

  // The extensions of certificates and CRLs
  subjectKeyId: '2.5.29.14',
  keyUsage: '2.5.29.15',
  subjectAltName: '2.5.29.17',
  basicConstraints: '2.5.29.19',
  crlNumber: '2.5.29.20',
  reasonCode: '2.5.29.21',
  deltaCrlIndicator: '2.5.29.27',
  issuingDistributionPoint: '2.5.29.28',
  nameConstraints: '2.5.29.30',
  crlDistributionPoints: '2.5.29.31',
  certificatePolicies: '2.5.29.32',
  policyMappings: '2.5.29.33',
  authorityKeyId: '2.5.29.35',
  policyConstraints: '2.5.29.36',
  extendedKeyUsage: '2.5.29.37',
  inhibitAnyPolicy: '2.5.29.54',
  noRevocationAvailable: '2.5.29.56',
  expiredCertificatesOnCrl: '2.5.29.60',
  authorityInfoAccess: '1.3.6.1.5.5.7.1.1',
  assuredShortTerm: '0.4.0.194121.2.1',

  // What they hold
  anyPolicy: '2.5.29.32.0',
  anyPurpose: '2.5.29.37.0',
  clientAuthentication: '1.3.6.1.5.5.7.3.2',
  timeStamping: '1.3.6.1.5.5.7.3.8',
  ocspSigning: '1.3.6.1.5.5.7.3.9',
  ocspAccess: '1.3.6.1.5.5.7.48.1',
  issuerAccess: '1.3.6.1.5.5.7.48.2',

  // OCSP
  basicOcspResponse: '1.3.6.1.5.5.7.48.1.1',
  ocspNoCheck: '1.3.6.1.5.5.7.48.1.5',
  archiveCutoff: '1.3.6.1.5.5.7.48.1.6',

  // Certificate requests
  challengePassword: '1.2.840.113549.1.9.7',
  extensionRequest: '1.2.840.113549.1.9.14',
} as const;

/** Archive time stamps before version 3, and evidence records. They cover every certificate, so none can be added. */
export const sealingAttributes = [27, 48, 49, 50].map((number) => `${SMIME_ATTRIBUTE}.${number}`);

export const DOTTED_OID = /^(?:[01]\.[1-3]?\d|2\.(?:0|[1-9]\d*))(?:\.(?:0|[1-9]\d*))*$/;
