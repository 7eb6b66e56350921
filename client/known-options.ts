import type {
  ClientOptions,
  Credential,
  DocumentInput,
  DocumentOptions,
  ExtendOptions,
  HashOptions,
  SigningOptions,
} from './api/types.ts';
import type { VerifyOptions } from './verify.ts';

/** The part of an option's type that has options of its own. */
type Nested<Value> = Exclude<Extract<Value, object>, CallableFunction | Uint8Array | Date | unknown[] | Credential>;

/** Every member and no other, so an option that is added to a type fails to compile until it is listed here. */
type Known<Options> = {
  [Name in keyof Required<Options>]: [Nested<Options[Name]>] extends [never] ? true : Known<Nested<Options[Name]>>;
};

export interface Names {
  [name: string]: true | Names;
}

export const ofClient: Known<ClientOptions> = {
  baseUrl: true,
  clientId: true,
  clientSecret: true,
  userID: true,
  accessToken: true,
  signIn: true,
  browser: true,
  redirectUri: true,
  oauthUrl: true,
  retries: true,
  onWarning: true,
};

const ofSigning: Known<SigningOptions> = {
  credentialID: true,
  credential: true,
  pin: true,
  otp: true,
  description: true,
  pss: true,
  onProgress: true,
  onWarning: true,
};

export const ofHashes: Known<HashOptions> = { ...ofSigning, labels: true };

export const ofDocuments: Known<DocumentOptions> = {
  ...ofSigning,
  format: true,
  level: true,
  envelope: true,
  hash: true,
  trust: true,
  xmlProfile: true,
  field: true,
  show: true,
  properties: {
    reason: true,
    contact: true,
    commitment: true,
    role: true,
    mimeType: true,
    place: { street: true, city: true, region: true, postalCode: true, country: true },
    policy: { id: true, hash: true, digest: true, url: true },
  },
  visible: {
    page: true,
    box: { x: true, y: true, width: true, height: true },
    lang: true,
    timeZone: true,
    image: true,
    font: true,
  },
};

export const ofExtending: Known<ExtendOptions> = { trust: true, onWarning: true };

type NamesOfEach<Union> = Union extends unknown ? keyof Union : never;

export const ofInput: Record<NamesOfEach<Nested<DocumentInput>>, true> = {
  name: true,
  label: true,
  bytes: true,
  path: true,
  digest: true,
};

export const ofVerifying: Known<VerifyOptions> = {
  trust: true,
  crls: true,
  content: ofInput,
  at: true,
  offline: true,
  onWarning: true,
};
