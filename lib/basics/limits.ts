/** The most that Lambda carries each way: the whole event, with its body in base64, and the whole reply. */
export const LAMBDA_PAYLOAD_BYTES = 6 * 1024 * 1024;

/** Every size that a caller controls has its bound here. */
export const limits = {
  bodyBytes: 1024 * 1024,
  jsonDepth: 16,
  jsonValues: 10_000,
  formFields: 100,
  hashes: 1000,
  /** In one `signDoc`, whether they come as files or as digests. Each may ask for two time stamps. */
  documents: 250,
  /** All the files of one `signDoc`, or of one pushed request. They are in base64 twice over when they reach Lambda. */
  documentBytes: 3 * 1024 * 1024,
  /** All that one `signDoc` may do with its files, at the prices of `work-budget.ts`. */
  documentWork: 600_000_000,
  resultMilliseconds: 24 * 3_600_000,
  identifierLength: 128,
  nameLength: 255,
  labelLength: 255,
  /** All the labels of one request. They are stored twice in one item, which holds 400 KB. */
  labelBytes: 96 * 1024,
  /** The hashes, labels and terms of a request that has terms. They too are stored twice in one item. */
  termsBytes: 160 * 1024,
  /** The files that one client may push for showing within ten minutes. */
  shownBytesPerPeriod: 256 * 1024 * 1024,
  descriptionLength: 500,
  clientDataLength: 4096,
  secretLength: 256,
  tokenLength: 8192,
  urlLength: 2048,
  stateBytes: 2048,
  listEntries: 100,
  jwksBytes: 32 * 1024,
  passkeys: 20,
  passkeyNameLength: 64,
  identities: 20,
  pageSize: 100,
  unpagedList: 250,
  certificateFileBytes: 256 * 1024,
  certificateFileValues: 5000,
  certificatesInFile: 25,
  chainLength: 10,
  chainBytes: 64 * 1024,
  subjectLength: 2048,
  validitySeconds: 30 * 365 * 86_400,
  /** Of one credential. Each must be remembered, to be revoked. */
  unexpiredCertificates: 25,
  /** Of one profile. They are listed in one item. */
  spareKeys: 500,
  /** An account holds no more keys than this. */
  keysPerDay: 100_000,
} as const;

/** The least characters in a secret that a person chooses on the pages, which say so beside the field. */
export const shortest = { password: 12, pin: 6 } as const;

/** A certificate for no longer than this is short-lived, as those of a key on demand are. */
export const SHORT_LIVED_SECONDS = 7 * 86_400;
