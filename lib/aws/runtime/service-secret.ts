import { createSecretKey, hkdfSync, type KeyObject } from 'node:crypto';
import { GenerateMacCommand, type KMSClient } from '@aws-sdk/client-kms';
import { isRefusal, unavailable } from '../../basics/errors.ts';
import { callKms } from './kms-call.ts';
import type { Settings } from './settings.ts';

const FETCH_MILLISECONDS = 11_000;

export interface DerivedKeys {
  tokens: KeyObject;
  storage: KeyObject;
  names: KeyObject;
}

/**
 * The secret is the MAC of its version under an HMAC key that never leaves KMS. So it is stored nowhere, every
 * instance gets the same one without any of them having to make it, and old versions stay available for what they sealed.
 */
export class ServiceSecret {
  readonly #kms: KMSClient;
  readonly #settings: Settings;
  readonly #versions = new Map<number, Promise<DerivedKeys>>();

  constructor(kms: KMSClient, settings: Settings) {
    this.#kms = kms;
    this.#settings = settings;
  }

  keys(version = this.#settings.secretVersion): Promise<DerivedKeys> {
    const known = this.#versions.get(version);
    if (known) return known;
    const fetched = this.#fetch(version);
    this.#versions.set(version, fetched);
    fetched.catch(() => this.#versions.delete(version));
    return fetched;
  }

  async #fetch(version: number): Promise<DerivedKeys> {
    const command = new GenerateMacCommand({
      KeyId: this.#settings.serviceKeyArn,
      MacAlgorithm: 'HMAC_SHA_256',
      Message: Buffer.from(`kms-csc service secret ${version}`),
    });
    // Requests share this fetch, so it cannot run on the deadline of whichever came first.
    const signal = AbortSignal.timeout(FETCH_MILLISECONDS);
    const { Mac } = await callKms({ signal }, (options) => this.#kms.send(command, options)).catch((error) =>
      Promise.reject(isRefusal(error) ? error : unavailable('The service key', error)),
    );
    if (!Mac?.length) throw unavailable('The service key');
    const derive = (purpose: string) => createSecretKey(Buffer.from(hkdfSync('sha256', Mac, '', purpose, 32)));
    return { tokens: derive('tokens'), storage: derive('storage'), names: derive('names') };
  }
}
