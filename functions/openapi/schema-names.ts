import type { EndpointName } from '../routes.ts';
import { publicNameOf } from './operations.ts';

// The names stand here and not on the schemas, so that no other function's bundle carries them.

const collection = (noun: string, name = noun) => ({
  [`list${noun}Records`]: `${name}Page`,
  [`create${noun}`]: name,
  [`show${noun}`]: name,
  [`update${noun}`]: name,
});

/** The answers that are a thing with a name of its own. */
const answerNames: Partial<Record<EndpointName, string>> = {
  ...collection('Client'),
  ...collection('User'),
  ...collection('Credential'),
  ...collection('Provider', 'IdentityProvider'),
  ...collection('Authority'),
  ...collection('Profile', 'CertificateProfile'),
  renewCredential: 'Credential',
  importCertificate: 'Credential',
  selfSign: 'Credential',
  requestCertificate: 'CertificateRequest',
  inviteSigner: 'Invitation',
  invitePasskey: 'PasskeyInvitation',
  listPasskeys: 'PasskeyPage',
  searchAudit: 'AuditPage',
  info: 'ServiceInfo',
  credentialInfo: 'CredentialInfo',
  listCredentials: 'CredentialList',
  createOwnCredential: 'ListedCredential',
  authorize: 'Approval',
  extendTransaction: 'Approval',
  token: 'Tokens',
  pushRequest: 'PushedRequest',
  introspect: 'Introspection',
  checkTokenByQuery: 'CheckedToken',
  checkTokenByForm: 'CheckedToken',
  metadata: 'OAuthMetadata',
  jwks: 'JsonWebKeySet',
  currentUser: 'TridentUser',
  signIdentity: 'TridentSignIdentity',
  home: 'Links',
  openapi: 'OpenapiDocument',
};

const requestNames: Partial<Record<EndpointName, string>> = {
  info: 'InfoRequest',
  credentialInfo: 'CredentialInfoRequest',
  token: 'TokenRequest',
  pushRequest: 'PushedAuthorizationRequest',
  beginByForm: 'AuthorizationRequest',
  checkTokenByForm: 'CheckTokenRequest',
};

const capitalized = (endpoint: EndpointName) => publicNameOf(endpoint).replace(/^./, (first) => first.toUpperCase());

export const requestNameOf = (endpoint: EndpointName) => requestNames[endpoint] ?? `${capitalized(endpoint)}Request`;
export const answerNameOf = (endpoint: EndpointName) => answerNames[endpoint] ?? `${capitalized(endpoint)}Result`;

/**
 * Enums and inner objects, each with one place where it occurs. Wherever else the same shape occurs, it gets the same
 * name. In a place, `*` is an array's item and a number is one choice of a union.
 */
export const namedParts: Record<string, string> = {
  Status: 'User.status',
  Language: 'User.language',
  Identity: 'User.identities.*',
  Passkey: 'User.passkeys.*',
  ListedPasskey: 'PasskeyPage.items.*',
  GrantType: 'CreateClientRequest.authorizedGrantTypes.*',
  JsonWebKey: 'CreateClientRequest.jwks.0.keys.*',
  KeySpec: 'Credential.keySpec',
  KeyOrigin: 'Credential.keyOrigin',
  AuthMode: 'Credential.authMode',
  Scal: 'Credential.SCAL',
  OwnerFactor: 'Credential.ownerSets.*',
  Certificate: 'Credential.certificate',
  CertificateStatus: 'Credential.certificate.status',
  Revocation: 'Credential.revocation',
  RevocationReason: 'Credential.revocation.reason',
  DeletedCredential: 'RevokeCredentialResult.1',
  KeyUsage: 'RequestCertificateRequest.keyUsages.*',
  AuthorityType: 'Authority.type',
  TokenEndpointAuthMethod: 'IdentityProvider.tokenEndpointAuthMethod',
  CredentialDefaults: 'CreateProfileRequest.credential',
  AuditRecord: 'AuditPage.records.*',
  AuditEvent: 'AuditPage.records.*.event',
  KeyInfo: 'CredentialInfo.key',
  CertificateInfo: 'CredentialInfo.cert',
  AuthInfo: 'CredentialInfo.auth',
  AuthObject: 'CredentialInfo.auth.objects.*',
  FactorFormat: 'CredentialInfo.PIN.format',
  CertificatesWanted: 'CredentialInfoRequest.certificates',
  AuthData: 'AuthorizeRequest.authData.*',
  OperationMode: 'SignHashRequest.operationMode',
  Signatures: 'SignHashResult.0',
  DeferredResult: 'SignHashResult.1',
  DocumentToSign: 'SignDocRequest.documents.*',
  DigestsToSign: 'SignDocRequest.documentDigests.*',
  SignatureFormat: 'SignDocRequest.documents.*.signature_format',
  ConformanceLevel: 'SignDocRequest.documents.*.conformance_level',
  Envelope: 'SignDocRequest.documents.*.signed_envelope_property',
  SignedProperty: 'SignDocRequest.documents.*.signed_props.*',
  SignedDocuments: 'SignDocResult.0',
  ValidationInfo: 'SignDocResult.0.validationInfo',
  AuthorizationDetail: 'Tokens.authorization_details.*',
};
