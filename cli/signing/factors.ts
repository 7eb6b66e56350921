import { statSync } from 'node:fs';
import type { Credential, SigningOptions } from '../../client/index.ts';
import { askSecret, givenSecret, promptSecret, secrets } from '../input/secrets.ts';
import type { Connection } from '../service/connection.ts';

export interface FactorOptions {
  pinFile?: string;
  otpFile?: string;
}

export async function factorsFor(
  { credentialID, otp }: Credential,
  { pinFile, otpFile }: FactorOptions,
  { sandbox }: Connection,
): Promise<Pick<SigningOptions, 'pin' | 'otp'>> {
  const sandboxPin = sandbox?.credentials.find((each) => each.credentialID === credentialID)?.pin;
  // A code in the environment or in a plain file was sent before this run, and asking for a new one would end it.
  const isHeld = otpFile === undefined || statSync(otpFile, { throwIfNoEntry: false })?.isFile();
  const heldCode = otp?.online && isHeld ? await givenSecret(secrets.otp, otpFile) : undefined;
  return {
    pin: async () => (await givenSecret(secrets.pin, pinFile)) ?? sandboxPin ?? promptSecret(secrets.pin),
    otp: heldCode ?? (() => askSecret(secrets.otp, otpFile)),
  };
}
