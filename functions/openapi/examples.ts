// Tokens, certificates, signatures and files are cut short here, so that the examples stay readable.

const credentialID = '0b6f1c1e-7c55-4d0e-9a47-3f2a8d1c5e90';
const userID = 'invoices';
const createdAt = '2026-01-31T09:00:00.000Z';
const hashes = ['47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU='];
const sha256 = '2.16.840.1.101.3.4.2.1';
const sha256WithRsa = '1.2.840.113549.1.1.11';
const SAD = 'kq3Zr8vN';
const authData = [{ id: 'PIN', value: '739154' }];
const subjectDN = 'CN=Invoices,O=Example';
const signAs = { signature_format: 'P', conformance_level: 'Ades-B-T', signAlgo: sha256WithRsa };

const client = {
  clientId: 'billing',
  name: 'Billing',
  authorizedGrantTypes: ['client_credentials'],
  accessTokenValidity: 3600,
  users: [userID],
};
const user = { userID: 'signer@example.com', name: 'Test Signer', email: 'signer@example.com' };
const profile = { id: 'staff', authority: 'built-in', subject: 'CN={name},O=Example', validity: 31_536_000 };
const provider = { id: 'staff', name: 'Staff sign-in', issuer: 'https://id.example.com', clientId: 'signing' };
const policy = { authMode: 'explicit', SCAL: '2', multisign: 100 };

/** By the name of the schema that they are examples of. */
export const examples: Record<string, object[]> = {
  Error: [{ error: 'invalid_request', error_description: 'Invalid parameter credentialID' }],

  TokenRequest: [
    { grant_type: 'client_credentials', scope: `seat:${userID}` },
    { grant_type: 'authorization_code', code: 'Yw7pLx2c', redirect_uri: 'https://app.example.com/callback' },
  ],
  Tokens: [{ access_token: 'Hn4tQb9s', token_type: 'Bearer', expires_in: 3600, scope: `seat:${userID}` }],
  LoginRequest: [{ rememberMe: true }],
  RevokeAccessRequest: [{ token: 'Hn4tQb9s', token_type_hint: 'access_token' }],

  ListCredentialsRequest: [{ onlyValid: true }],
  CredentialList: [{ credentialIDs: [credentialID], onlyValid: true }],
  CredentialInfoRequest: [{ credentialID, certificates: 'chain', certInfo: true }],
  CredentialInfo: [
    {
      key: { status: 'enabled', algo: [sha256WithRsa], len: 2048 },
      cert: { status: 'valid', certificates: ['MIIDazCC'], subjectDN },
      ...policy,
      lang: 'en-US',
    },
  ],
  AuthorizeRequest: [{ credentialID, numSignatures: 1, hashes, hashAlgorithmOID: sha256, authData }],
  ExtendTransactionRequest: [{ credentialID, SAD, hashes, hashAlgorithmOID: sha256 }],
  Approval: [{ SAD, expiresIn: 300 }],
  SignHashRequest: [{ credentialID, SAD, hashes, signAlgo: sha256WithRsa }],
  SignHashResult: [{ signatures: ['KedJuTob'] }],
  SignDocRequest: [
    { credentialID, SAD, documents: [{ document: 'JVBERi0x', ...signAs }] },
    { credentialID, SAD, documentDigests: [{ hashes, hashAlgorithmOID: sha256, ...signAs }] },
  ],
  SignDocResult: [{ DocumentWithSignature: ['JVBERi0x'] }, { responseID: 'Vd5mRa1e' }],
  SignPollingRequest: [{ requestID: 'Vd5mRa1e' }],
  TimestampRequest: [{ hash: hashes[0], hashAlgo: sha256 }],
  TimestampResult: [{ timestamp: 'MIIFxgYJ' }],

  CreateClientRequest: [{ ...client, clientSecret: 'replace this with a long random secret' }],
  UpdateClientRequest: [{ status: 'disabled' }],
  Client: [{ ...client, status: 'enabled', public: false, redirectUris: [], requireAccountToken: false, createdAt }],
  CreateUserRequest: [user],
  UpdateUserRequest: [{ status: 'disabled' }],
  User: [{ ...user, status: 'enabled', hasPassword: false, identities: [], passkeys: [], createdAt }],
  InviteSignerRequest: [{ send: true }],
  Invitation: [{ sentTo: user.email, expiresAt: createdAt }],
  CreateCredentialRequest: [
    { userID: user.userID, certificateProfile: profile.id },
    { userID, keySpec: 'RSA_2048', ...policy, pin: '739154' },
  ],
  UpdateCredentialRequest: [{ locked: false }],
  Credential: [
    {
      credentialID,
      userID,
      status: 'enabled',
      locked: false,
      ...policy,
      hasPin: true,
      totp: false,
      passkey: false,
      requireDocuments: false,
      rawScope: 'urn:safelayer:eidas:sign:identity:use:server',
      keySpec: 'RSA_2048',
      keyArn: 'arn:aws:kms:eu-west-1:111122223333:key/5d1f0c52-8a3e-4b7d-b2c9-6e04a7f913d8',
      keyOrigin: 'created',
      publicKey: 'MIIBIjAN',
      createdAt,
    },
  ],
  RevokeCredentialRequest: [{ reason: 'affiliationChanged' }],
  RequestCertificateRequest: [{ subject: subjectDN }],
  SelfSignRequest: [{ subject: subjectDN, days: 365 }],
  CreateProfileRequest: [{ ...profile, credential: { authMode: 'oauth2code', ownerSets: ['pin'] } }],
  CreateProviderRequest: [{ ...provider, clientSecret: 'the secret that the provider gave you' }],
  CreateAuthorityRequest: [
    {
      id: 'company',
      type: 'cmp',
      url: 'https://ca.example.com/cmp',
      reference: 'signing',
      secret: 'shared with the CA',
    },
  ],
  AuditRecord: [
    { id: 'b3f1a9c07d2e', time: createdAt, event: 'signed', clientId: client.clientId, userID, credentialID },
  ],
};
