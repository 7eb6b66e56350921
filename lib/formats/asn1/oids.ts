const SMIME_ATTRIBUTE = '1.2.840.113549.1.9.16.2';

export const oids = {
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
  subjectKeyId: '2.5.29.14',
  authorityKeyId: '2.5.29.35',
  title: '2.5.4.12',
  hashIndexV3: '0.4.0.19122.1.5',
  ocspResponse: '1.3.6.1.5.5.7.16.2',
  timeStamping: '1.3.6.1.5.5.7.3.8',
  keyUsage: '2.5.29.15',
  subjectAltName: '2.5.29.17',
} as const;

/** Archive time stamps before version 3, and evidence records. They cover every certificate, so none can be added. */
export const sealingAttributes = [27, 48, 49, 50].map((number) => `${SMIME_ATTRIBUTE}.${number}`);

export const DOTTED_OID = /^(?:[01]\.[1-3]?\d|2\.(?:0|[1-9]\d*))(?:\.(?:0|[1-9]\d*))*$/;
